#include "workbench/study/summary.h"

#include <math.h>

#include "model/text.h"

/* Means that differ by less than this share differ by rounding. */
static const double ROUNDING = 1e-12;

enum { MOST_TIES_LISTED = 5 };

/* The chance that |t| is below sqrt(freedom) * tan(angle), and its slope in the angle
 * (Abramowitz and Stegun 26.7.3 and 26.7.4). */
static double chance_within(int freedom, double angle, double *slope) {
    bool odd = freedom % 2 == 1;
    double cosine = cos(angle);
    double term = odd ? cosine : 1;
    double sum = 0;
    for (int power = odd; power <= freedom - 2; power += 2) {
        sum += term;
        term *= cosine * cosine * (power + 1) / (power + 2);
    }
    *slope = freedom * term / cosine * (odd ? M_2_PI : 1);
    return odd ? M_2_PI * (angle + sin(angle) * sum) : sin(angle) * sum;
}

/* Newton's method, from the normal distribution's value, which lies just below. */
double holon_student_95(int freedom) {
    enum { STEPS = 6 };
    double angle = atan(1.959963984540054 / sqrt(freedom));
    for (int i = 0; i < STEPS; i++) {
        double slope = 0;
        double chance = chance_within(freedom, angle, &slope);
        angle += (0.95 - chance) / slope;
    }
    return sqrt(freedom) * tan(angle);
}

holon_estimate_t holon_study_estimate(const holon_study_t *study, int setting, int metric) {
    int count = 0;
    double mean = 0;
    double squares = 0;
    for (int i = 0; i < study->seeds.count; i++) {
        int run = setting * study->seeds.count + i;
        holon_run_status_t status = study->runs[run].status;
        double value = holon_study_figures(study, run)[metric];
        if ((status == HOLON_RUN_OK || status == HOLON_RUN_UNMET) && !isnan(value)) {
            double away = value - mean;
            mean += away / ++count;
            squares += away * (value - mean);
        }
    }
    if (count < 2) {
        return (holon_estimate_t){count, count == 1 ? mean : NAN, NAN, NAN};
    }
    double deviation = sqrt(squares / (count - 1));
    return (holon_estimate_t){count, mean, deviation,
                              holon_student_95(count - 1) * deviation / sqrt(count)};
}

void holon_estimate_describe(const holon_estimate_t *estimate, int runs, char *text, size_t size) {
    double width = estimate->half_width;
    if (estimate->count == 0) {
        holon_append(text, size, "no value");
    } else if (width > 1e-9 && width < 1e12 && fabs(estimate->mean) < 1e9 * width) {
        int decimals = (int)fmax(0, 1 - floor(log10(width)));
        holon_append(text, size, "%.*f ± %.*f", decimals, estimate->mean, decimals, width);
    } else if (!isnan(width)) {
        holon_append(text, size, "%.7g ± %.2g", estimate->mean, width);
    } else {
        holon_append(text, size, "%.7g", estimate->mean);
    }
    if (estimate->count > 0 && estimate->count < runs) {
        holon_append(text, size, " (%d of %d runs)", estimate->count, runs);
    }
}

int holon_study_tally(const holon_study_t *study, int setting, holon_run_status_t status) {
    int first = setting < 0 ? 0 : setting * study->seeds.count;
    int end = setting < 0 ? study->run_count : first + study->seeds.count;
    int count = 0;
    for (int i = first; i < end; i++) {
        count += study->runs[i].status == status;
    }
    return count;
}

void holon_study_headline(const holon_study_t *study, char *text, size_t size) {
    int unmet = holon_study_tally(study, -1, HOLON_RUN_UNMET);
    int failed = holon_study_tally(study, -1, HOLON_RUN_FAILED);
    holon_append(text, size, "%d run%s, of %d setting%s with %d seed%s", study->run_count,
                 holon_plural(study->run_count), study->setting_count,
                 holon_plural(study->setting_count), study->seeds.count,
                 holon_plural(study->seeds.count));
    if (study->fluid) {
        holon_append(text, size, "; as a fluid, with no expectation judged");
    }
    if (unmet > 0) {
        holon_append(text, size, "; an expectation failed in %d", unmet);
    }
    if (failed > 0) {
        holon_append(text, size, "; %d failed", failed);
    }
}

/* Higher is better; NaN for a setting that lacks a value. */
static double score_of(const holon_study_t *study, int setting) {
    holon_estimate_t estimate = holon_study_estimate(study, setting, study->aim.metric);
    return estimate.count < study->seeds.count ? NAN : estimate.mean * (study->aim.lowest ? -1 : 1);
}

static void gather_ties(const holon_study_t *study, const double *scores, holon_best_t *best) {
    double top = scores[best->extreme];
    double rounding = ROUNDING * fabs(top);
    double margin =
        fmax(rounding, holon_study_estimate(study, best->extreme, study->aim.metric).half_width);
    for (int i = 0; i < study->setting_count; i++) {
        if (!(top - scores[i] <= margin) && i != best->extreme) {
            continue;
        }
        best->exact &= top - scores[i] <= rounding;
        if (best->setting < 0) {
            best->setting = i;
        } else {
            best->ties[best->tie_count++] = i;
        }
    }
}

holon_best_t holon_study_best(const holon_study_t *study) {
    holon_best_t best = {.setting = -1, .extreme = -1, .exact = true};
    double *scores = holon_arena_alloc(study->arena, study->setting_count, sizeof *scores);
    best.ties = holon_arena_alloc(study->arena, study->setting_count, sizeof *best.ties);
    for (int i = 0; study->has_aim && i < study->setting_count; i++) {
        scores[i] = score_of(study, i);
        if (isnan(scores[i])) {
            best.left_out++;
        } else if (best.extreme < 0 || scores[i] > scores[best.extreme]) {
            best.extreme = i;
        }
    }
    if (best.extreme >= 0) {
        gather_ties(study, scores, &best);
    }
    return best;
}

static void describe_result(const holon_study_t *study, int setting, char *text, size_t size) {
    holon_estimate_t estimate = holon_study_estimate(study, setting, study->aim.metric);
    const char *unit = study->scenario->metrics[study->aim.metric].unit;
    holon_study_describe(study, setting, text, size);
    holon_append(text, size, ", with ");
    holon_estimate_describe(&estimate, study->seeds.count, text, size);
    holon_append(text, size, "%s%s.", unit[0] != '\0' ? " " : "", unit);
}

static void describe_ties(const holon_study_t *study, const holon_best_t *best, char *text,
                          size_t size) {
    holon_append(text, size, " It is the first of %d that tie %s; the other%s ",
                 best->tie_count + 1,
                 best->exact ? "exactly" : "within the interval of the best mean",
                 best->tie_count == 1 ? " is" : "s are");
    for (int i = 0; i < best->tie_count && i < MOST_TIES_LISTED; i++) {
        holon_append(text, size, "%s", i == 0 ? "" : study->factor_count > 1 ? "; " : ", ");
        holon_study_describe(study, best->ties[i], text, size);
    }
    if (best->tie_count > MOST_TIES_LISTED) {
        holon_append(text, size, " and %d more", best->tie_count - MOST_TIES_LISTED);
    }
    holon_append(text, size, ".");
    if (!best->exact && best->extreme != best->setting) {
        holon_append(text, size, " The best mean is at ");
        describe_result(study, best->extreme, text, size);
    }
}

void holon_best_describe(const holon_study_t *study, const holon_best_t *best, char *text,
                         size_t size) {
    holon_append(text, size, "Best for %s %s: ", study->aim.lowest ? "lowest" : "highest",
                 study->scenario->metrics[study->aim.metric].name);
    if (best->setting < 0) {
        holon_append(text, size, "none, since no setting has a value from every run.");
        return;
    }
    describe_result(study, best->setting, text, size);
    int unmet = holon_study_tally(study, best->setting, HOLON_RUN_UNMET);
    if (unmet > 0) {
        holon_append(text, size, " An expectation failed in %d of its runs.", unmet);
    }
    if (best->tie_count > 0) {
        describe_ties(study, best, text, size);
    }
    if (best->left_out > 0) {
        holon_append(text, size, " Left out: %d setting%s without a value from every run.",
                     best->left_out, holon_plural(best->left_out));
    }
}

static const char *remark_on(const holon_study_t *study, int setting, const holon_best_t *best) {
    char text[100] = "";
    for (int i = 0; i < best->tie_count && best->ties[i] <= setting; i++) {
        holon_append(text, sizeof text, "%s", best->ties[i] == setting ? "ties" : "");
    }
    holon_append(text, sizeof text, "%s", best->setting == setting ? "best" : "");
    for (holon_run_status_t status = HOLON_RUN_UNMET; status <= HOLON_RUN_FAILED; status++) {
        int count = holon_study_tally(study, setting, status);
        if (count > 0) {
            holon_append(text, sizeof text, "%s%d %s", text[0] != '\0' ? ", " : "", count,
                         holon_run_statuses[status]);
        }
    }
    return holon_arena_format(study->arena, "%s", text);
}

const char **holon_study_cells(const holon_study_t *study, int setting, const holon_best_t *best) {
    int metrics = study->scenario->metric_count;
    const char **cells =
        holon_arena_alloc(study->arena, study->factor_count + metrics + 2, sizeof *cells);
    for (int i = 0; i < study->factor_count; i++) {
        cells[i] = holon_study_value(study, setting, i);
    }
    for (int i = 0; i < metrics; i++) {
        holon_estimate_t estimate = holon_study_estimate(study, setting, i);
        char text[100] = "";
        holon_estimate_describe(&estimate, study->seeds.count, text, sizeof text);
        cells[study->factor_count + i] = holon_arena_format(study->arena, "%s", text);
    }
    cells[study->factor_count + metrics] = remark_on(study, setting, best);
    return cells;
}
