// The point-set kernels of the build that is being compiled.
#pragma once

#include "kernels/kernels.h"

#define JOINED(build, name) build##_##name
#define NAME_IN(build, name) JOINED(build, name)
#define OF_BUILD(name) NAME_IN(BUILD, name)

PointKernel OF_BUILD(sobol), OF_BUILD(latin);
