// What a launcher tells its processes through their environment.
#pragma once

typedef struct {
    int rank;
    int ranks; // 1 without a launcher; 0 if it does not say
} Launcher;

Launcher launcher_detect(void);
