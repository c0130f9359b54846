#include "cli/progress.h"

#include "cli/output.h"
#include "cli/rounding.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { LINE_SIZE = 512, USUAL_COLUMNS = 80 };

static const char ERASE_LINE[] = "\r\x1B[K";
static const double FIRST_DRAWING = 0.2, FIRST_LOG_LINE = 5, LONGEST_SILENCE = 600; // seconds

static size_t terminal_columns(FILE *stream) {
    const char *terminal = getenv("TERM");
    if (!isatty(fileno(stream)) || (terminal && strcmp(terminal, "dumb") == 0))
        return 0;
    struct winsize size = {0};
    return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col
                                                                        : USUAL_COLUMNS;
}

ProgressDisplay progress_open(FILE *stream) {
    const size_t columns = terminal_columns(stream);
    return (ProgressDisplay){stream, columns, columns ? FIRST_DRAWING : FIRST_LOG_LINE, false};
}

static void describe(const Progress *progress, char line[LINE_SIZE]) {
    char count[COUNT_SIZE];
    char time[DURATION_SIZE];
    int used =
        snprintf(line, LINE_SIZE, "%s done in %s", format_count(progress->replications, count),
                 format_duration(progress->seconds, time));
    if (isfinite(progress->seconds_left))
        used += snprintf(line + used, LINE_SIZE - (size_t)used, ", %s left",
                         format_duration(progress->seconds_left, time));
    if (!progress->label || isnan(progress->value))
        return;
    char value[ROUNDED_SIZE];
    char error[ROUNDED_SIZE];
    const double spread = progress->standard_error;
    (void)snprintf(line + used, LINE_SIZE - (size_t)used, ": %.40s = %s%s%s", progress->label,
                   format_rounded(progress->value, spread, value), isnan(spread) ? "" : " +- ",
                   isnan(spread) ? "" : format_rounded(spread, spread, error));
}

void progress_report(void *display, const Progress *progress) {
    ProgressDisplay *self = display;
    if (progress->seconds < self->next_time)
        return;
    char line[LINE_SIZE];
    describe(progress, line);
    if (self->columns) {
        (void)fputs(ERASE_LINE, self->stream);
        // A line that wrapped could not be erased.
        print_span(self->stream, line, strnlen(line, self->columns - 1));
        self->drawn = true;
    } else {
        print_line(self->stream, "", line);
        self->next_time = progress->seconds + fmin(progress->seconds, LONGEST_SILENCE);
    }
    (void)fflush(self->stream);
}

void progress_close(ProgressDisplay *display) {
    if (display->drawn) {
        (void)fputs(ERASE_LINE, display->stream);
        (void)fflush(display->stream);
    }
}
