#include "cli/report/chart.h"

#include "cli/output.h"

#include <math.h>

// In pixels.
enum { WIDTH = 460, HEIGHT = 220, MARGIN = 8, FOOT = 38, LETTER = 7, BAR_PITCH = 22 };

enum {
    MOST_DOTS = 40,
    STRETCHES = 200,
    LONGEST_LABEL = 22,
    LONGEST_READING = 30,
    LONGEST_KEY = 60
};

const char *join_sentences(Page *page, const char *first, const char *second) {
    return first && second ? arena_format(page->arena, "%s %s", first, second)
           : first         ? first
                           : second;
}

static void begin_svg(Page *page, const char *title, double height) {
    put(page, "<svg viewBox='0 0 %d %.0f' role='img' aria-label='", WIDTH, height);
    put_text(page, title);
    put(page, "'>");
}

static void put_line(Page *page, const char *kind, double x1, double y1, double x2, double y2) {
    put(page, "<line class='%s' x1='%.1f' y1='%.1f' x2='%.1f' y2='%.1f'/>", kind, x1, y1, x2, y2);
}

static void put_dot(Page *page, double x, double y) {
    put(page, "<circle cx='%.1f' cy='%.1f' r='3'/>", x, y);
}

static void put_label(Page *page, const char *kind, double x, double y, const char *text) {
    put(page, "<text class='%s' x='%.1f' y='%.1f' dy='4'>", kind, x, y);
    put_text(page, text);
    put(page, "</text>");
}

// Labels only as many ticks as have room.
static void put_x_axis(Page *page, const Axis *axis, double bottom) {
    double free_from = 0;
    for (size_t i = 0; i < axis->tick_count; i++) {
        const double x = axis_pixel(axis, axis->ticks[i].at);
        const double reach = (double)text_width(axis->ticks[i].label) * LETTER / 2;
        put_line(page, "grid", x, MARGIN, x, bottom);
        if (x - reach >= free_from) {
            put_label(page, "x", x, bottom + 11, axis->ticks[i].label);
            free_from = x + reach + 4;
        }
    }
    put_line(page, "axis", axis->start, bottom, axis->end, bottom);
}

static void put_y_axis(Page *page, const Axis *axis, const Axis *across) {
    for (size_t i = 0; i < axis->tick_count; i++) {
        const double y = axis_pixel(axis, axis->ticks[i].at);
        put_line(page, "grid", across->start, y, across->end, y);
        put_label(page, "y", across->start - 6, y, axis->ticks[i].label);
    }
}

static bool has_value(const Spot *spot) {
    return is_drawable(spot->x) && is_drawable(spot->y);
}

static bool has_interval(const Spot *spot) {
    return has_value(spot) && !isnan(spot->low) && !isnan(spot->high);
}

// The lowest and highest spot of a stretch, in their order, with an interval that holds them all.
static void keep_extremes(const Spot *spots, size_t count, Spot kept[2]) {
    size_t lowest = 0;
    size_t highest = 0;
    double low = NAN;
    double high = NAN;
    for (size_t i = 0; i < count; i++) {
        if (!has_value(&spots[i]))
            continue;
        lowest = !has_value(&spots[lowest]) || spots[i].y < spots[lowest].y ? i : lowest;
        highest = !has_value(&spots[highest]) || spots[i].y > spots[highest].y ? i : highest;
        low = fmin(low, spots[i].low);
        high = fmax(high, spots[i].high);
    }
    kept[0] = spots[lowest < highest ? lowest : highest];
    kept[1] = spots[lowest < highest ? highest : lowest];
    kept[0].low = kept[1].low = low;
    kept[0].high = kept[1].high = high;
}

// About a spot for each pixel. Taking every nth would hide a spike.
static Curve thinned(Page *page, const Curve *curve) {
    if (curve->count <= 2 * STRETCHES)
        return *curve;
    Spot *kept = NEW(page->arena, Spot, (2 * STRETCHES));
    for (size_t k = 0; k < STRETCHES; k++) {
        const size_t first = k * curve->count / STRETCHES;
        const size_t end = (k + 1) * curve->count / STRETCHES;
        keep_extremes(curve->spots + first, end - first, kept + 2 * k);
    }
    return (Curve){curve->label, kept, 2 * STRETCHES};
}

typedef struct {
    Page *page;
    Axis x, y;
} Canvas;

static void put_vertex(const Canvas *canvas, char command, double x, double y) {
    put(canvas->page, "%c%.1f,%.1f", command, axis_pixel(&canvas->x, x), axis_pixel(&canvas->y, y));
}

static void put_band(const Canvas *canvas, const Curve *curve) {
    const Spot *spots = curve->spots;
    put(canvas->page, "<path class='band' d='");
    for (size_t first = 0, end = 0; first < curve->count; first = ++end) {
        for (; end < curve->count && has_interval(&spots[end]); end++)
            put_vertex(canvas, end == first ? 'M' : 'L', spots[end].x, spots[end].high);
        for (size_t i = end; i-- > first;)
            put_vertex(canvas, 'L', spots[i].x, spots[i].low);
    }
    put(canvas->page, "'/>");
}

// A missing number breaks the line. The empty stroke h0 shows a spot between two such.
static void put_path(const Canvas *canvas, const Curve *curve, Look look) {
    put(canvas->page, "<path class='%s' d='",
        look == LOOK_DOTS                                ? "specks"
        : look == LOOK_TRACE || curve->count > STRETCHES ? "trace"
                                                         : "line");
    bool joined = false;
    for (const Spot *spot = curve->spots; spot < curve->spots + curve->count; spot++) {
        if (has_value(spot)) {
            put_vertex(canvas, joined ? 'L' : 'M', spot->x, spot->y);
            put(canvas->page, "%s", joined ? "" : "h0");
        }
        joined = has_value(spot) && look != LOOK_DOTS;
    }
    put(canvas->page, "'/>");
}

static void put_whiskers(const Canvas *canvas, const Curve *curve) {
    for (const Spot *spot = curve->spots; spot < curve->spots + curve->count; spot++) {
        const double x = axis_pixel(&canvas->x, spot->x);
        if (has_interval(spot))
            put_line(canvas->page, "whisker", x, axis_pixel(&canvas->y, spot->low), x,
                     axis_pixel(&canvas->y, spot->high));
        if (has_value(spot))
            put_dot(canvas->page, x, axis_pixel(&canvas->y, spot->y));
    }
}

static void put_curve(const Canvas *canvas, const Curve *whole, Look look, size_t number) {
    const Curve curve = thinned(canvas->page, whole);
    const bool dotted = (look == LOOK_WHISKERS || look == LOOK_DOTS) && curve.count <= MOST_DOTS;
    put(canvas->page, "<g class='c%zu'>", number);
    if (!dotted && look != LOOK_TRACE)
        put_band(canvas, &curve);
    if (!dotted || look != LOOK_DOTS)
        put_path(canvas, &curve, look);
    if (dotted)
        put_whiskers(canvas, &curve);
    put(canvas->page, "</g>");
}

static void put_legend(Page *page, const Chart *chart) {
    put(page, "<ul class='legend'>");
    for (size_t k = 0; k < chart->curve_count; k++) {
        put(page, "<li><svg viewBox='0 0 24 8' class='c%zu'><path class='%s' d='M1,4H23'/></svg>",
            k, chart->look == LOOK_TRACE ? "whisker" : "line");
        put_text(page, abridged(page, chart->curves[k].label, LONGEST_KEY));
        put(page, "</li>");
    }
    put(page, "</ul>");
}

typedef struct {
    size_t drawn, missing;
    bool thinned;
} Census;

static Census include_curves(Canvas *canvas, const Chart *chart) {
    Census census = {0};
    for (const Curve *curve = chart->curves; curve < chart->curves + chart->curve_count; curve++) {
        census.thinned |= curve->count > 2 * STRETCHES;
        for (const Spot *spot = curve->spots; spot < curve->spots + curve->count; spot++) {
            axis_include(&canvas->x, spot->x);
            axis_include(&canvas->y, spot->y);
            axis_include(&canvas->y, spot->low);
            axis_include(&canvas->y, spot->high);
            ++*(has_value(spot) ? &census.drawn : &census.missing);
        }
    }
    return census;
}

static const char *caption_of(Page *page, const Chart *chart, Census census) {
    const char *caption = chart->caption;
    if (census.thinned)
        caption = join_sentences(page, caption, "Each short stretch is drawn by its extremes.");
    if (census.missing)
        caption =
            join_sentences(page, caption,
                           arena_format(page->arena, "Missing or out of range: %s value%s.",
                                        spell_count(page, census.missing), plural(census.missing)));
    return caption;
}

void draw_chart(Page *page, const Chart *chart) {
    Canvas canvas = {page, axis_empty(chart->x_kind), axis_empty(chart->y_kind)};
    Axis *x = &canvas.x;
    Axis *y = &canvas.y;
    const Census census = include_curves(&canvas, chart);
    if (!census.drawn || !gallery_has_room(page))
        return;
    if (chart->reference.shown)
        axis_include(y, chart->reference.at);
    axis_settle(x, 5);
    axis_settle(y, 4);
    x->start = fmax(44, (double)y->label_width * LETTER + MARGIN);
    x->end = WIDTH - 2 * MARGIN;
    y->start = HEIGHT - FOOT;
    y->end = MARGIN;

    figure_begin(page, chart->title, chart->subtitle);
    begin_svg(page, chart->title, HEIGHT);
    put_y_axis(page, y, x);
    put_x_axis(page, x, y->start);
    if (chart->x_label)
        put_label(page, "title", (x->start + x->end) / 2, HEIGHT - MARGIN,
                  shortened(page, chart->x_label, LONGEST_KEY));
    const double level = axis_pixel(y, chart->reference.at);
    if (chart->reference.shown)
        put_line(page, "reference", x->start, level, x->end, level);
    for (size_t k = 0; k < chart->curve_count; k++)
        put_curve(&canvas, &chart->curves[k], chart->look, k);
    put(page, "</svg>");
    if (chart->curve_count > 1)
        put_legend(page, chart);
    figure_end(page, caption_of(page, chart, census));
}

void bar_chart_add(BarChart *chart, Bar bar) {
    if (chart->count < MOST_BARS)
        chart->bars[chart->count] = bar;
    chart->count++;
}

// False if no bar has a value.
static bool lay_out_bars(Axis *axis, const BarChart *chart) {
    size_t labels = 0;
    size_t readings = 0;
    bool any = false;
    for (const Bar *bar = chart->bars; bar < chart->bars + at_most(chart->count, MOST_BARS);
         bar++) {
        axis_include(axis, bar->value);
        axis_include(axis, bar->low);
        axis_include(axis, bar->high);
        any |= is_drawable(bar->value);
        labels = text_width(bar->label) > labels ? text_width(bar->label) : labels;
        readings = text_width(bar->reading) > readings ? text_width(bar->reading) : readings;
    }
    if (chart->reference.shown)
        axis_include(axis, chart->reference.at);
    axis_settle(axis, 4);
    axis->start = (double)at_most(labels, LONGEST_LABEL) * LETTER + MARGIN;
    axis->end = WIDTH - (double)at_most(readings, LONGEST_READING) * LETTER - MARGIN;
    return any;
}

static void put_bar(Page *page, const Axis *axis, const Bar *bar, double y) {
    put_label(page, "name", 0, y, abridged(page, bar->label, LONGEST_LABEL));
    put_label(page, "reading", WIDTH, y, bar->reading);
    put_line(page, "grid", axis->start, y, axis->end, y);
    if (!isnan(bar->low) && !isnan(bar->high))
        put_line(page, "whisker", axis_pixel(axis, bar->low), y, axis_pixel(axis, bar->high), y);
    if (is_drawable(bar->value))
        put_dot(page, axis_pixel(axis, bar->value), y);
}

void draw_bar_chart(Page *page, const BarChart *chart) {
    Axis axis = axis_empty(chart->kind);
    if (!lay_out_bars(&axis, chart) || !gallery_has_room(page))
        return;
    const size_t count = at_most(chart->count, MOST_BARS);
    const double bottom = MARGIN + (double)count * BAR_PITCH;
    figure_begin(page, chart->title, chart->subtitle);
    begin_svg(page, chart->title, bottom + BAR_PITCH);
    put_x_axis(page, &axis, bottom);
    const double x = axis_pixel(&axis, chart->reference.at);
    if (chart->reference.shown)
        put_line(page, "reference", x, MARGIN, x, bottom);
    put(page, "<g class='c0'>");
    for (size_t i = 0; i < count; i++)
        put_bar(page, &axis, &chart->bars[i], MARGIN + ((double)i + 0.5) * BAR_PITCH);
    put(page, "</g></svg>");
    const char *omission =
        arena_format(page->arena, "Shown: %zu of %s.", count, spell_count(page, chart->count));
    figure_end(page, join_sentences(page, chart->caption, count < chart->count ? omission : NULL));
}
