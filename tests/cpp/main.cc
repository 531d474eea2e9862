#define BOOST_TEST_MODULE voronoi
#include <boost/test/unit_test.hpp>
