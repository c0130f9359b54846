// One independent search for the event: it climbs to each goal, and then looks around.
#pragma once

#include "engine/search/trial.h"

enum { MOST_TURNS_TRIED = 65536 };

typedef struct {
    Mixture *mixture; // empty if it never hit
    Move *whole;      // one component for all the regions
    double log_probability, effective_hits;
    size_t goals_missed;
    bool crowded; // there may be regions for which it had no room, or no time
} Ascent;

// Room for mixtures on their way.
typedef struct {
    Ground *ground;
    Mixture *climbing, *sampling;
} Climber;

void ascend(const Climber *climber, Ascent *ascent);

// Samples from the ascent's mixture, and refits it to the hits. If a divergence is given, scouts
// that far from the model's own laws do most of the sampling.
void polish(const Climber *climber, Ascent *ascent, double divergence);

// Fills climber->sampling with the mixture and, if it has several components, the one for them all.
void take_ascent(const Climber *climber, const Ascent *ascent, double share);
