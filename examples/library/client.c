// Prices a call with a simulator of its own, on Sobol points, at three strikes.
//   cc client.c $(pkg-config --cflags --libs buffon) -lm
#include <buffon.h>
#include <math.h>
#include <stdio.h>

static const char JOB[] = "params: {strike: 100}\n"
                          "model: price ~ my_call(strike)\n"
                          "estimate: [price]\n"
                          "sampling: {points: sobol}\n"
                          "stop: {abs_error: 0.001}\n";

static int my_call(void *context, buffon_stream *stream, const double *arguments, double *outputs) {
    (void)context;
    const double strike = arguments[0];
    const double at_expiry = 100 * exp(0.05 - 0.2 * 0.2 / 2 + 0.2 * buffon_normal(stream));
    outputs[0] = exp(-0.05) * fmax(at_expiry - strike, 0);
    return 0;
}

static int price(buffon_job *job, int strike) {
    int status = buffon_set_parameter(job, "strike", strike);
    if (status == BUFFON_OK)
        status = buffon_run(job);
    if (status == BUFFON_OK)
        printf("%d %.4f +- %.4f\n", strike, buffon_estimate(job, "price", "value", 0),
               buffon_estimate(job, "price", "stderr", 0));
    for (size_t i = 0; buffon_warning(job, i); i++)
        (void)fprintf(stderr, "warning: %s\n", buffon_warning(job, i));
    return status;
}

int main(void) {
    buffon_job *job = buffon_create();
    if (!job)
        return BUFFON_FAILED;
    int status = buffon_add_simulator(job, "my_call", 1, 1, my_call, NULL);
    if (status == BUFFON_OK)
        status = buffon_load_text(job, JOB);
    for (int strike = 90; strike <= 110 && status == BUFFON_OK; strike += 10)
        status = price(job, strike);
    if (status != BUFFON_OK)
        (void)fprintf(stderr, "%s\n", buffon_error(job));
    buffon_free(job);
    return status;
}
