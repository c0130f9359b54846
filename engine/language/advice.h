// What to tell someone who writes as they would in another language.
#pragma once

// Each gives words to follow a message, as in "; write ...", or else "".
const char *advice_on_name(const char *name);            // that is neither set nor defined
const char *advice_on_statement(const char *first_word); // that cannot be parsed
const char *advice_on_token(const char *wanted, const char *found);
