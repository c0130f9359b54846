#include "cluster/mpi_alarm.h"

enum { ALARM_TAG = 75 };

Alarm alarm_among(MPI_Comm ranks) {
    int rank = 0;
    int count = 0;
    MPI_Comm_rank(ranks, &rank);
    MPI_Comm_size(ranks, &count);
    Alarm alarm = {.ranks = ranks};
    if (rank > 0)
        alarm.neighbours[alarm.neighbour_count++] = (rank - 1) / 2;
    for (int child = 2 * rank + 1; child <= 2 * rank + 2 && child < count; child++)
        alarm.neighbours[alarm.neighbour_count++] = child;
    return alarm;
}

bool alarm_relay(Alarm *alarm, bool own) {
    if (alarm->raised)
        return true;
    int heard = 0;
    MPI_Iprobe(MPI_ANY_SOURCE, ALARM_TAG, alarm->ranks, &heard, MPI_STATUS_IGNORE);
    alarm->raised = own || heard;
    for (int i = 0; alarm->raised && i < alarm->neighbour_count; i++)
        MPI_Isend(NULL, 0, MPI_BYTE, alarm->neighbours[i], ALARM_TAG, alarm->ranks,
                  &alarm->sent[i]);
    return alarm->raised;
}

// Collective. Once all have raised it, each has exactly one message from each neighbour.
static void silence(Alarm *alarm) {
    alarm_relay(alarm, true);
    for (int i = 0; i < alarm->neighbour_count; i++)
        MPI_Recv(NULL, 0, MPI_BYTE, alarm->neighbours[i], ALARM_TAG, alarm->ranks,
                 MPI_STATUS_IGNORE);
    for (int i = 0; i < alarm->neighbour_count; i++)
        MPI_Wait(&alarm->sent[i], MPI_STATUS_IGNORE); // NOLINT: alarm_relay started it
    alarm->raised = false;
}

// An alarm that is raised too late to be counted here stays up for the next meeting.
bool alarm_meet(Alarm *alarm, const atomic_int *own) {
    const int raised = alarm_relay(alarm, *own != 0);
    int any = 0;
    MPI_Request meeting;
    MPI_Iallreduce(&raised, &any, 1, MPI_INT, MPI_MAX, alarm->ranks, &meeting);
    for (int met = 0; !met; alarm_relay(alarm, *own != 0))
        MPI_Test(&meeting, &met, MPI_STATUS_IGNORE);
    MPI_Wait(&meeting, MPI_STATUS_IGNORE); // returns at once
    if (any)
        silence(alarm);
    return any;
}

void alarm_close(Alarm *alarm) {
    int any = alarm->raised;
    MPI_Allreduce(MPI_IN_PLACE, &any, 1, MPI_INT, MPI_MAX, alarm->ranks);
    if (any)
        silence(alarm);
} // NOLINT: the sends of a late alarm end at the next meeting
