#pragma once

// As in "0.1.0".
const char *engine_version(void);
