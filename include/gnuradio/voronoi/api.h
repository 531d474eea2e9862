#pragma once

#define VORONOI_API __attribute__((visibility("default")))
