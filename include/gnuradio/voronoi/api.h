// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#ifndef _WIN32
#define VORONOI_API __attribute__((visibility("default")))
#elif defined(VORONOI_EXPORTS)
#define VORONOI_API __declspec(dllexport)
#else
#define VORONOI_API __declspec(dllimport)
#endif
