#include "engine/base/version.h"

const char *engine_version(void) {
    return BUFFON_VERSION;
}
