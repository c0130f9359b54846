// Spreads one rank's wish to halt to all, along a binary tree, while they are busy.
#pragma once

#include <mpi.h>
#include <stdatomic.h>
#include <stdbool.h>

enum { MOST_NEIGHBOURS = 3 };

typedef struct {
    MPI_Comm ranks;
    int neighbours[MOST_NEIGHBOURS], neighbour_count;
    MPI_Request sent[MOST_NEIGHBOURS];
    bool raised;
} Alarm;

Alarm alarm_among(MPI_Comm ranks);

// As an Executor's relay_halt and meet.
bool alarm_relay(Alarm *alarm, bool own);
bool alarm_meet(Alarm *alarm, const atomic_int *own);

// Collective. Leaves no message on its way.
void alarm_close(Alarm *alarm);
