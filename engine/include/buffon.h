// Buffon as a library: load a job, change it, run it, and read its estimates.
//
// A job is used by one thread at a time, except that any thread may cancel it. Different jobs may
// run at once. The library never prints or exits, and sets no signal handlers.
#ifndef BUFFON_H
#define BUFFON_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define BUFFON_API __attribute__((visibility("default")))
#else
#define BUFFON_API
#endif

// What each function that returns an int says; the program's exit statuses are the same.
enum { BUFFON_OK = 0, BUFFON_FAILED = 1, BUFFON_REFUSED = 2, BUFFON_STOPPED = 75 };

typedef struct buffon_job buffon_job;

BUFFON_API const char *buffon_version(void);

// An empty job, or NULL if memory runs out.
BUFFON_API buffon_job *buffon_create(void);
BUFFON_API void buffon_free(buffon_job *job);

// The cause and place of the last status other than BUFFON_OK.
BUFFON_API const char *buffon_error(const buffon_job *job);

// --- Setting up ---

// Each replaces what was loaded before. A text's `use` and `data` start from the current folder.
BUFFON_API int buffon_load_file(buffon_job *job, const char *path);
BUFFON_API int buffon_load_text(buffon_job *job, const char *text);

// Each changes one of the loaded job's `params`. An array with as many numbers as before keeps its
// shape, row by row; any other becomes a plain list.
BUFFON_API int buffon_set_parameter(buffon_job *job, const char *name, double value);
BUFFON_API int buffon_set_array(buffon_job *job, const char *name, const double *values,
                                size_t count);

// An option of `buffon run`, without its dashes: "replications" or "seed" of the loaded job;
// "threads", "isa", "output" or "checkpoint-every"; or "resume" or "force", as "true" or "false".
// Nothing is saved unless "output" names a file.
BUFFON_API int buffon_set_option(buffon_job *job, const char *name, const char *value);

// --- Running ---

// Hears of the first estimate a few times a second, in the thread that runs the job, on rank 0.
// `seconds_left` is NaN while it is unknown.
typedef void buffon_progress(void *context, uint64_t replications, double value, double error,
                             double seconds_left);
BUFFON_API void buffon_on_progress(buffon_job *job, buffon_progress *listener, void *context);

// Returns when the run ends. After BUFFON_STOPPED the estimates are those of the work so far.
BUFFON_API int buffon_run(buffon_job *job);

// Has the run under way, or else the next one, soon stop with a checkpoint. It is safe in any
// thread, callback or signal handler.
BUFFON_API void buffon_cancel(buffon_job *job);

// --- Results; their texts last until the job is next run or freed ---

// Estimates and warnings count from 0. Each is NULL past the last.
BUFFON_API const char *buffon_estimate_name(const buffon_job *job, size_t number);
BUFFON_API const char *buffon_warning(const buffon_job *job, size_t number);

// How many numbers the estimate has: 1 unless it is an array, and 0 if there is no such estimate.
BUFFON_API size_t buffon_estimate_size(const buffon_job *job, const char *name);

// `field` is "value", "stderr", "low", "high" or any other of the JSON's. Elements count from 0,
// row by row. NaN where there is no such number.
BUFFON_API double buffon_estimate(const buffon_job *job, const char *name, const char *field,
                                  size_t element);

BUFFON_API uint64_t buffon_replications(const buffon_job *job);

// What `buffon run --json` prints; NULL if there is no result.
BUFFON_API const char *buffon_json(buffon_job *job);

// --- A simulator of your own ---
//
// The model calls it as `a, b ~ name(arguments)`, with numbers and arrays that are known before
// the run, and which arrive as one list. It is called from several threads at once, and perhaps
// more than once for a replication. Its outputs must depend on nothing but its arguments and what
// it draws from the stream. It returns 0, or else fails the run.

typedef struct buffon_stream buffon_stream;

// Simulates one replication.
typedef int buffon_simulator(void *context, buffon_stream *stream, const double *arguments,
                             double *outputs);

// Simulates up to 1,024 at once. Output k of lane i goes to outputs[k * lanes + i].
typedef int buffon_tile_simulator(void *context, buffon_stream *stream, const double *arguments,
                                  double *outputs, size_t lanes);

BUFFON_API int buffon_add_simulator(buffon_job *job, const char *name, size_t argument_count,
                                    size_t output_count, buffon_simulator *simulate, void *context);
BUFFON_API int buffon_add_tile_simulator(buffon_job *job, const char *name, size_t argument_count,
                                         size_t output_count, buffon_tile_simulator *simulate,
                                         void *context);

// The replication's next draw: uniform and strictly between 0 and 1, or standard normal. Under
// Sobol points the first draws are the most even, so spend them on what matters most.
BUFFON_API double buffon_uniform(buffon_stream *stream);
BUFFON_API double buffon_normal(buffon_stream *stream);

// The next draw of every lane, with the same bits as above. It lasts until the next is asked for.
BUFFON_API const double *buffon_uniforms(buffon_stream *stream);
BUFFON_API const double *buffon_normals(buffon_stream *stream);

#ifdef __cplusplus
}
#endif

#endif
