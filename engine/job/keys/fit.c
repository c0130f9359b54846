#include "engine/job/keys/keys.h"

// Its keys depend on the kind of fit, and its bounds are held against a start that --set may move.
// So it is kept as it is, and read when the job is planned.
void read_fit(Setting setting) {
    static const char WANTED[] = "a mapping, as in {over: {mu: free}}";
    if (!read_mapping(setting, WANTED))
        refuse_setting(setting, WANTED, "");
    setting.job->request = setting.node;
}
