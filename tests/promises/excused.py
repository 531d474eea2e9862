# SPDX-License-Identifier: GPL-3.0-or-later
"""The released tests that may fail on today's build, and why. `check promises` gives it to pytest.

A name stands for all of a test's parameters, or with brackets for those that begin so.
"""

import pytest

_PIECES = {
    "a stream's frame comes in pieces, since stock blocks cannot take it whole": [
        "test_frames_come_as_tagged_stream_and_pdus_with_status",
    ],
}

EXCUSES = {
    "0.1.0": {
        **_PIECES,
        "they count frames as a quarter of today's length": [
            "test_synchronization_costs_little",
            "test_any_gain_will_do",
            "test_framing_costs_at_most_five_percent[normal-trellis-7-reliable]",
            "test_framing_costs_at_most_five_percent[short-trellis-7-reliable]",
        ],
        "they count samples, and silence now pushes the last frame through filters": [
            "test_tags_reach_the_first_sample_of_their_frame",
            "test_missing_frames_fail_and_a_repeat_fills_them",
            "test_ctrl_c_keeps_what_arrived",
        ],
        "wire format 2 is the default, and its ids tell all schemes apart": [
            "test_the_transmitter_follows_the_page",
            "test_another_version_is_named_and_not_delivered",
            "test_only_options_that_change_the_signal_change_the_id",
        ],
        "the ladder's rungs are faster, and have ids too": [
            "test_schemes_lists_and_advises",
            "test_advice_names_the_fastest_scheme_that_works",
            "test_every_name_has_an_id_of_its_own",
        ],
        "what was refused now works": [
            "test_bad_settings_are_refused[<lambda>-cannot tell]",
            "test_mistakes_get_one_line_and_touch_nothing[send sent --to x.wav",
            "test_impossible_codes_are_refused[shape3]",
            "test_a_missing_scheduler_is_named",
            "test_a_worker_process_counts_the_same_and_its_death_is_reported",
            "test_foreign_and_damaged_files_are_left_alone[<lambda>-version 2]",
        ],
        "the gap to Shannon was wrong: a link with errors must pay for an outer code": [
            "test_a_threshold_matches_the_closed_form",
            "test_a_reproduction_reports_what_the_links_did",
        ],
        "channels without a seed all had the same noise, which was wrong": [
            "test_the_first_link_and_its_script_agree",
        ],
        "they allow no new command, keyword, optional port, table row or legend entry": [
            "test_every_command_is_listed",
            "test_every_keyword_of_a_scheme_is_listed",
            "test_ports_follow_the_scheme",
            "test_tables[info qam-64-",
            "test_a_waterfall_shows_the_counts_and_the_limit",
        ],
        "a gain out of range ends with status 2, as other mistakes do and as 0.2.0 promises": [
            "test_through_a_soapy_radio",
        ],
        "they look for Companion's wording of a mistake, and for menu labels without rates": [
            "test_mistakes_show_in_the_editor[variable_voronoi_scheme-fields1-",
            "test_following_the_tutorial_gives_its_error_rates",
        ],
        "the simulated radio now names its antennas as a LimeSDR does, and has no TX": [
            "test_the_soapy_receiver_hears_the_soapy_transmitter",
        ],
        "it replaces a private function": ["test_a_wrong_frame_tagged_good_counts_as_undetected"],
    },
    "0.2.0": {
        **_PIECES,
        "it wants QAM to lose frames behind an amplifier, and the receiver now saves them": [
            "test_on_the_modem_too_which_undoes_much_of_the_compression",
        ],
        "its script feeds today's design_code, which is not installed and has another input": [
            "test_it_makes_the_stored_tables_again",
        ],
        "it allows no new keyword": [
            "test_every_keyword_of_the_radio_channel_is_listed_and_in_companion",
        ],
        "it looks for a sentence that the results page no longer has": [
            "test_a_reproduction_reports_what_the_links_did",
        ],
        "one frequency is refused only once the radio is open, since it may be half duplex": [
            "test_mistakes_get_one_line_and_touch_nothing[link --from soapy: --to soapy:",
        ],
    },
}


def pytest_addoption(parser):
    parser.addoption("--release", choices=EXCUSES, required=True)


def _is_meant(name, item):
    return item.name.startswith(name) if "[" in name else item.originalname == name


@pytest.hookimpl(tryfirst=True)  # before -k takes any away
def pytest_collection_modifyitems(config, items):
    """An excused test that passes is a failure, and so is an excuse for no test."""
    is_whole_suite = not config.getoption("file_or_dir")
    for reason, names in EXCUSES[config.getoption("release")].items():
        for name in names:
            meant = [item for item in items if _is_meant(name, item)]
            if is_whole_suite and not meant:
                raise pytest.UsageError(f"there is no {name} to excuse")
            for item in meant:
                item.add_marker(pytest.mark.xfail(reason=reason, strict=True))
