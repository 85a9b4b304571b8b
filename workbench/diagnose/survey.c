#include "workbench/diagnose/survey.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_SAMPLES = 2048, MOST_SAMPLED_VALUES = 1 << 21 };

static void note_change(holon_trait_t *trait, double value) {
    if (isnan(value) || (trait->value_count > 0 && value == trait->last)) {
        return;
    }
    trait->changes += trait->value_count > 0;
    trait->falls |= trait->value_count > 0 && value < trait->last;
    trait->last = value;
    if (trait->value_count > HOLON_SURVEY_VALUES) {
        return;
    }
    for (int i = 0; i < trait->value_count; i++) {
        if (trait->values[i] == value) {
            return;
        }
    }
    trait->fractional |= value != floor(value);
    trait->values = holon_grow(trait->values, trait->value_count, sizeof value);
    trait->values[trait->value_count++] = value;
}

/* Keeps every other sample, so that the rest are still evenly spread. */
static void thin(holon_survey_t *survey) {
    for (int i = 0; i < survey->sample_count; i++) {
        if (i % 2 == 0) {
            survey->samples[i / 2] = survey->samples[i];
        } else {
            free(survey->samples[i].values);
        }
    }
    survey->sample_count = (survey->sample_count + 1) / 2;
}

holon_survey_t holon_survey_take(holon_log_t *log, const holon_diagnose_options_t *options) {
    holon_survey_t survey = {.samples = holon_alloc(MOST_SAMPLES, sizeof(holon_survey_sample_t))};
    int64_t stride = 1;
    int64_t due = 0;
    for (holon_moment_t moment; holon_log_next(log, &moment); survey.moments++) {
        for (int count = holon_log_signal_count(log); survey.count < count; survey.count++) {
            survey.traits = holon_grow(survey.traits, survey.count, sizeof(holon_trait_t));
        }
        for (int i = 0; survey.traits != NULL && i < moment.change_count; i++) {
            note_change(&survey.traits[moment.changes[i]], moment.values[moment.changes[i]]);
        }
        if (survey.moments == due) {
            survey.samples[survey.sample_count++] = (holon_survey_sample_t){
                holon_copy(moment.values, survey.count, sizeof(double)), survey.count};
            if (survey.sample_count == MOST_SAMPLES ||
                (int64_t)survey.sample_count * survey.count > MOST_SAMPLED_VALUES) {
                thin(&survey);
                stride *= 2;
            }
            due += stride +
                   (stride > 2 ? survey.sample_count % 3 - 1 : 0); /* out of step with any cycle */
        }
        if (survey.moments % HOLON_MOMENTS_PER_REPORT == 0 && options->progress != NULL) {
            options->progress(options->context, holon_log_progress(log) / 2);
        }
    }
    return survey;
}

void holon_survey_free(holon_survey_t *survey) {
    for (int i = 0; i < survey->count; i++) {
        free(survey->traits[i].values);
    }
    for (int i = 0; i < survey->sample_count; i++) {
        free(survey->samples[i].values);
    }
    free(survey->traits);
    free(survey->samples);
}

double holon_survey_value(const holon_survey_t *survey, int sample, int signal) {
    return signal < survey->samples[sample].count ? survey->samples[sample].values[signal] : NAN;
}

typedef struct {
    double sums[HOLON_MAX_BANDS];
    int counts[HOLON_MAX_BANDS];
    double centres[HOLON_MAX_BANDS];
    int count;
} clusters_t;

/* One step of Lloyd's method. Returns the sum of the squared distances to the centres. */
static double regroup(clusters_t *clusters, const double *values, int count) {
    clusters_t next = {0};
    double spread = 0;
    for (int i = 0; i < count; i++) {
        int near = 0;
        while (near + 1 < clusters->count &&
               values[i] > (clusters->centres[near] + clusters->centres[near + 1]) / 2) {
            near++;
        }
        next.sums[near] += values[i];
        next.counts[near]++;
        spread += (values[i] - clusters->centres[near]) * (values[i] - clusters->centres[near]);
    }
    for (int i = 0; i < clusters->count; i++) {
        if (next.counts[i] > 0) {
            next.centres[next.count++] = next.sums[i] / next.counts[i];
        }
    }
    *clusters = next;
    return spread;
}

static double cluster(clusters_t *clusters, const double *values, int count, int bands) {
    enum { STEPS = 30 };
    double low = INFINITY;
    double high = -INFINITY;
    for (int i = 0; i < count; i++) {
        low = fmin(low, values[i]);
        high = fmax(high, values[i]);
    }
    *clusters = (clusters_t){.count = bands};
    for (int i = 0; i < bands; i++) {
        clusters->centres[i] = low + (high - low) * (i + 0.5) / bands;
    }
    double spread = 0;
    for (int step = 0; step < STEPS; step++) {
        spread = regroup(clusters, values, count);
    }
    return spread;
}

/* Rounds to the decimal place of `grain`. */
static double tidy(double value, double grain) {
    double places = -floor(log10(grain));
    return places >= 0 ? round(value * pow(10, places)) / pow(10, places)
                       : round(value / pow(10, -places)) * pow(10, -places);
}

double holon_survey_bands(const holon_survey_t *survey, int signal, int bands,
                          holon_banded_t *banded) {
    double *values = holon_alloc(survey->sample_count, sizeof *values);
    int count = 0;
    for (int i = 0; i < survey->sample_count; i++) {
        values[count] = holon_survey_value(survey, i, signal);
        count += fabs(values[count]) < 1e150; /* a number, and no word */
    }
    clusters_t clusters;
    double total = cluster(&clusters, values, count, 1);
    double within = cluster(&clusters, values, count, bands);
    free(values);
    banded->edge_count = 0;
    banded->hysteresis = clusters.count > 1 ? INFINITY : 0;
    for (int i = 0; i + 1 < clusters.count; i++) {
        double gap = fmax(clusters.centres[i + 1] - clusters.centres[i], 1e-200);
        banded->edges[banded->edge_count++] = tidy(clusters.centres[i] + gap / 2, gap / 10);
        banded->hysteresis = fmin(banded->hysteresis, tidy(gap / 10, gap / 10));
    }
    return total > 0 ? 1 - within / total : 0;
}
