// Numbers with only the digits that their error supports.
#pragma once

enum { ROUNDED_SIZE = 40 };

// Rounds at the error's second significant digit. With an error of 0 the number is exact, and with
// NaN its error is unknown. A NaN is "-". Returns `out`.
char *format_rounded(double number, double error, char out[ROUNDED_SIZE]);
