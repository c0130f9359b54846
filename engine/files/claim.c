#include "engine/files/claim.h"

#include "engine/files/result_file.h"

bool claim_take(Claim *claim, const DataTables *data, Error *error) {
    if (!claim->destination.path)
        return true;
    for (size_t i = 0; i < data->count; i++)
        if (is_same_file(claim->destination.path, data->items[i].path))
            return error_set(error, STATUS_REFUSED, NOWHERE,
                             "the result would replace '%s', which holds the job's data; name "
                             "another file with -o",
                             claim->destination.path);
    if (!lock_take(&claim->lock, claim->destination.path, error))
        return false;
    if (destination_check(&claim->destination, error))
        return true;
    error_add(error, "Name another place for the result with -o FILE.h5.");
    return false;
}

void claim_release(Claim *claim) {
    lock_release(&claim->lock);
}

bool claim_write(Claim *claim, const Result *result, Error *error) {
    if (!claim->destination.path)
        return true;
    if (!result_save(result, &claim->destination, error))
        return false;
    claim->written = claim->destination.replace = true;
    return true;
}
