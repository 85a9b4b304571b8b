#include "support/testing.h"

#include <string.h>

#include "agents/orders/search.h"
#include "model/memory.h"
#include "model/random.h"

#define SECOND HOLON_SECOND

enum { MOST_JOBS = 100, MOST_TASKS = 400, MOST_LANES = 6, SITES = 3, PRIORITIES = 3 };

/* Per priority the worst and total tardiness and the last end, and then the working time. */
enum { SCORE_LENGTH = 3 * PRIORITIES + 1 };

typedef struct {
    holon_shop_t shop;
    holon_shop_job_t jobs[MOST_JOBS];
    holon_shop_task_t tasks[MOST_TASKS];
    holon_shop_bid_t bids[MOST_TASKS][MOST_LANES];
    holon_shop_lane_t lanes[MOST_LANES];
    holon_time_t transport[SITES * SITES];
} plant_t;

typedef struct {
    int lanes[MOST_TASKS];
    holon_time_t ends[MOST_TASKS];
    holon_time_t work;
    holon_time_t makespan;
} result_t;

typedef struct {
    holon_time_t aims[SCORE_LENGTH];
} score_t;

static void open_plant(plant_t *plant, int lane_count) {
    memset(plant, 0, sizeof *plant);
    plant->shop = (holon_shop_t){.jobs = plant->jobs,
                                 .tasks = plant->tasks,
                                 .lanes = plant->lanes,
                                 .lane_count = lane_count};
}

static holon_shop_job_t *add_job(plant_t *plant) {
    holon_shop_job_t *job = &plant->jobs[plant->shop.job_count++];
    *job = (holon_shop_job_t){
        .first_task = plant->shop.task_count, .from_lane = -1, .from_site = -1, .due = HOLON_NEVER};
    return job;
}

/* Adds a task to the last job, with its seconds on each lane, or -1 where the lane does not bid. */
static void add_task(plant_t *plant, const int *seconds) {
    int index = plant->shop.task_count++;
    holon_shop_task_t *task = &plant->tasks[index];
    *task = (holon_shop_task_t){.job = plant->shop.job_count - 1, .bids = plant->bids[index]};
    plant->jobs[task->job].task_count++;
    for (int lane = 0; lane < plant->shop.lane_count; lane++) {
        if (seconds[lane] >= 0) {
            task->bids[task->bid_count++] = (holon_shop_bid_t){lane, seconds[lane] * SECOND};
        }
    }
}

static holon_time_t arrival(const holon_shop_t *shop, const result_t *result, int task, int lane) {
    const holon_shop_job_t *job = &shop->jobs[shop->tasks[task].job];
    bool first = task == job->first_task;
    int from = first ? job->from_lane : result->lanes[task - 1];
    int site = first ? job->from_site : shop->lanes[from].site;
    holon_time_t time = first ? job->ready : result->ends[task - 1];
    if (shop->transport && site >= 0 && from != lane) {
        time += shop->transport[site * shop->site_count + shop->lanes[lane].site];
    }
    return time;
}

static holon_time_t duration_on(const holon_shop_task_t *task, int lane) {
    for (int i = 0; i < task->bid_count; i++) {
        if (task->bids[i].lane == lane) {
            return task->bids[i].duration;
        }
    }
    fail_msg("lane %d did not bid", lane);
    return 0;
}

/* Plays the schedule's order through, and requires that it gives the schedule's times. */
static result_t check(const holon_shop_t *shop, const holon_schedule_t *schedule) {
    result_t result = {0};
    bool done[MOST_TASKS] = {false};
    holon_time_t lane_ends[MOST_LANES] = {0};
    for (int i = 0; i < shop->task_count; i++) {
        int task = schedule->order[i];
        assert_in_range(task, 0, shop->task_count - 1);
        assert_false(done[task]);
        assert_true(task == shop->jobs[shop->tasks[task].job].first_task || done[task - 1]);
        int lane = schedule->lanes[task];
        holon_time_t duration = duration_on(&shop->tasks[task], lane);
        holon_time_t start = holon_later(arrival(shop, &result, task, lane),
                                         holon_later(lane_ends[lane], shop->lanes[lane].ready));
        assert_int_equal(schedule->starts[task], start);
        assert_int_equal(schedule->ends[task], start + duration);
        done[task] = true;
        lane_ends[lane] = start + duration;
        result.lanes[task] = lane;
        result.ends[task] = start + duration;
        result.work += duration;
        result.makespan = holon_later(result.makespan, start + duration);
    }
    assert_int_equal(schedule->makespan, result.makespan);
    return result;
}

static result_t solve(const plant_t *plant, double effort) {
    holon_search_t *search = holon_search_new(&plant->shop, effort);
    do {
        check(&plant->shop, holon_search_best(search));
    } while (holon_search_advance(search));
    assert_false(holon_search_advance(search));
    result_t result = check(&plant->shop, holon_search_best(search));
    holon_search_destroy(&search);
    assert_null(search);
    return result;
}

static score_t score_of(const holon_shop_t *shop, const result_t *result) {
    score_t score = {.aims[SCORE_LENGTH - 1] = result->work};
    for (int j = 0; j < shop->job_count; j++) {
        const holon_shop_job_t *job = &shop->jobs[j];
        holon_time_t *aims = &score.aims[3 * (PRIORITIES - 1 - job->priority)];
        holon_time_t end = result->ends[job->first_task + job->task_count - 1];
        aims[0] = holon_later(aims[0], end - job->due);
        aims[1] += holon_later(0, end - job->due);
        aims[2] = holon_later(aims[2], end);
    }
    return score;
}

static bool better(score_t a, score_t b) {
    for (int i = 0; i < SCORE_LENGTH; i++) {
        if (a.aims[i] != b.aims[i]) {
            return a.aims[i] < b.aims[i];
        }
    }
    return false;
}

typedef struct {
    const holon_shop_t *shop;
    result_t result;
    int placed[MOST_JOBS];
    holon_time_t lane_ends[MOST_LANES];
    score_t best;
} trial_t;

/* Tries every order with every choice of lanes. */
static void try_all(trial_t *trial, int left) {
    const holon_shop_t *shop = trial->shop;
    if (left == 0) {
        score_t score = score_of(shop, &trial->result);
        trial->best = better(score, trial->best) ? score : trial->best;
        return;
    }
    for (int job = 0; job < shop->job_count; job++) {
        if (trial->placed[job] == shop->jobs[job].task_count) {
            continue;
        }
        int task = shop->jobs[job].first_task + trial->placed[job]++;
        for (int i = 0; i < shop->tasks[task].bid_count; i++) {
            holon_shop_bid_t bid = shop->tasks[task].bids[i];
            holon_time_t before = trial->lane_ends[bid.lane];
            holon_time_t start = holon_later(arrival(shop, &trial->result, task, bid.lane),
                                             holon_later(before, shop->lanes[bid.lane].ready));
            trial->result.lanes[task] = bid.lane;
            trial->result.ends[task] = start + bid.duration;
            trial->result.work += bid.duration;
            trial->lane_ends[bid.lane] = start + bid.duration;
            try_all(trial, left - 1);
            trial->lane_ends[bid.lane] = before;
            trial->result.work -= bid.duration;
        }
        trial->placed[job]--;
    }
}

static void add_random_job(plant_t *plant, holon_random_t *random, int task_count, int longest) {
    int lane_count = plant->shop.lane_count;
    holon_shop_job_t *job = add_job(plant);
    job->ready = holon_random_below(random, 3) * holon_random_below(random, longest) * SECOND;
    job->from_lane = holon_random_below(random, lane_count + 1) - 1;
    job->from_site = job->from_lane >= 0 ? plant->lanes[job->from_lane].site
                                         : holon_random_below(random, SITES + 1) - 1;
    if (holon_random_below(random, 2) == 0) {
        job->due = (holon_random_below(random, 4 * longest) - 2) * SECOND;
    }
    for (int i = 0; i < task_count; i++) {
        int seconds[MOST_LANES] = {0};
        int sure = holon_random_below(random, lane_count);
        for (int lane = 0; lane < lane_count; lane++) {
            bool bids = lane == sure || holon_random_below(random, 2) == 0;
            seconds[lane] = bids ? holon_random_below(random, longest) : -1;
        }
        add_task(plant, seconds);
    }
}

static void open_random_plant(plant_t *plant, holon_random_t *random, int task_count, int longest) {
    open_plant(plant, 1 + holon_random_below(random, 3));
    for (int lane = 0; lane < plant->shop.lane_count; lane++) {
        plant->lanes[lane].ready = holon_random_below(random, longest) * SECOND;
        plant->lanes[lane].site = holon_random_below(random, SITES);
    }
    for (int i = 0; i < SITES * SITES; i++) {
        plant->transport[i] = holon_random_below(random, 4) * SECOND;
    }
    plant->shop.transport = holon_random_below(random, 2) == 0 ? plant->transport : NULL;
    plant->shop.site_count = SITES;
    int priorities = 1 + holon_random_below(random, PRIORITIES);
    while (plant->shop.task_count < task_count) {
        int left = task_count - plant->shop.task_count;
        add_random_job(plant, random, 1 + holon_random_below(random, left < 3 ? left : 3), longest);
        plant->jobs[plant->shop.job_count - 1].priority = holon_random_below(random, priorities);
    }
}

static void tiny_shops_match_brute_force(void **state) {
    (void)state;
    holon_random_t random = holon_random_stream(1, "test", "tiny");
    int trials = 600;
    int missed = 0;
    for (int i = 0; i < trials; i++) {
        plant_t plant;
        open_random_plant(&plant, &random, 1 + i % 6, 8);
        trial_t trial = {.shop = &plant.shop, .best.aims[0] = HOLON_NEVER};
        try_all(&trial, plant.shop.task_count);
        result_t result = solve(&plant, 1);
        assert_false(better(score_of(&plant.shop, &result), trial.best));
        missed += better(trial.best, score_of(&plant.shop, &result));
    }
    assert_in_range(missed, 0, trials / 100);
}

/* Half of the shops have durations of 0 and 1 s only, where equal times could hide a cycle. */
static void search_is_valid_and_never_loses_to_contract_net(void **state) {
    (void)state;
    holon_random_t random = holon_random_stream(2, "test", "larger");
    for (int i = 0; i < 60; i++) {
        plant_t plant;
        open_random_plant(&plant, &random, 10 + i, i % 2 == 0 ? 2 : 30);
        result_t first = solve(&plant, 0);
        result_t last = solve(&plant, 0.03);
        assert_false(better(score_of(&plant.shop, &first), score_of(&plant.shop, &last)));
    }
}

static void same_shop_gives_same_schedule(void **state) {
    (void)state;
    holon_random_t random = holon_random_stream(3, "test", "twice");
    plant_t plant;
    open_random_plant(&plant, &random, 30, 20);
    result_t a = solve(&plant, 0.5);
    result_t b = solve(&plant, 0.5);
    assert_memory_equal(&a, &b, sizeof a);
}

static void empty_shop_has_an_empty_schedule(void **state) {
    (void)state;
    plant_t plant;
    open_plant(&plant, 0);
    assert_int_equal(solve(&plant, 1).makespan, 0);
}

static void times_too_long_to_add_stop_at_never(void **state) {
    (void)state;
    plant_t plant;
    open_plant(&plant, 1);
    for (int i = 0; i < 40; i++) {
        add_job(&plant)->due = -HOLON_LONGEST;
        add_task(&plant, (int[]){HOLON_LONGEST / SECOND});
    }
    holon_search_t *search = holon_search_new(&plant.shop, 1);
    assert_false(holon_search_advance(search));
    assert_int_equal(holon_search_best(search)->makespan, HOLON_NEVER);
    holon_search_destroy(&search);
}

static void contract_net_breaks_a_tie_for_the_shorter_bid(void **state) {
    (void)state;
    plant_t plant;
    open_plant(&plant, 2);
    plant.lanes[1].ready = SECOND;
    add_job(&plant);
    add_task(&plant, (int[]){3, 2});
    assert_int_equal(solve(&plant, 0).lanes[0], 1);
}

static void lathe_and_centre_make_three_shafts_in_12_s(void **state) {
    (void)state;
    plant_t plant;
    open_plant(&plant, 2);
    for (int i = 0; i < 3; i++) {
        add_job(&plant);
        add_task(&plant, (int[]){4, 6});
        add_task(&plant, (int[]){5, 2});
    }
    assert_int_equal(solve(&plant, 1).makespan, 12 * SECOND);
}

static void identical_jobs_that_return_to_a_lane_keep_it_busy(void **state) {
    (void)state;
    plant_t plant;
    open_plant(&plant, 2);
    for (int i = 0; i < MOST_JOBS; i++) {
        add_job(&plant);
        add_task(&plant, (int[]){2, -1});
        add_task(&plant, (int[]){0, 0});
        add_task(&plant, (int[]){-1, 3});
        add_task(&plant, (int[]){2, -1});
    }
    assert_int_equal(solve(&plant, 0.02).makespan, 4 * SECOND * MOST_JOBS);
}

static void one_lane_goes_by_priority_and_then_due_date(void **state) {
    (void)state;
    static const struct {
        int priority, due, seconds, end;
    } rows[] = {{0, 90, 1, 23}, {0, 80, 5, 22}, {0, 2, 1, 17}, {1, 99, 7, 7}, {0, 1, 9, 16}};
    plant_t plant;
    open_plant(&plant, 1);
    for (int i = 0; i < HOLON_COUNT(rows); i++) {
        holon_shop_job_t *job = add_job(&plant);
        job->priority = rows[i].priority;
        job->due = rows[i].due * SECOND;
        add_task(&plant, &rows[i].seconds);
    }
    result_t result = solve(&plant, 1);
    for (int i = 0; i < HOLON_COUNT(rows); i++) {
        assert_int_equal(result.ends[i], rows[i].end * SECOND);
    }
}

/* Three robots each own a station, whose jobs take the owner 2 s and the next robot 3 s. A job
 * comes every second, to each station in turn, but for an extra one at the first. */
enum { ROBOT_JOBS = 60 };
static const holon_time_t extra_releases[] = {SECOND, 900 * HOLON_MILLISECOND};

static holon_time_t robot_release(int job, holon_time_t extra) {
    return job == 1 ? extra : job * SECOND;
}

static void add_robot_job(plant_t *plant, int job, holon_time_t ready) {
    int owner = job == 0 ? 0 : (job - 1) % 3;
    int seconds[MOST_LANES] = {-1, -1, -1};
    seconds[owner] = 2;
    seconds[(owner + 1) % 3] = 3;
    add_job(plant)->ready = ready;
    add_task(plant, seconds);
}

static void robots_that_know_all_jobs_keep_their_own(void **state) {
    (void)state;
    for (int i = 0; i < HOLON_COUNT(extra_releases); i++) {
        plant_t plant;
        open_plant(&plant, 3);
        for (int job = 0; job < ROBOT_JOBS; job++) {
            add_robot_job(&plant, job, robot_release(job, extra_releases[i]));
        }
        assert_int_equal(solve(&plant, 1).work, 2 * SECOND * ROBOT_JOBS);
    }
}

static holon_time_t work_as_jobs_arrive(holon_time_t extra, bool more_to_come) {
    holon_time_t busy_until[3] = {0};
    holon_time_t work = 0;
    for (int job = 0; job < ROBOT_JOBS; job++) {
        holon_time_t now = robot_release(job, extra);
        plant_t plant;
        open_plant(&plant, 3);
        plant.shop.more_to_come = more_to_come;
        for (int lane = 0; lane < 3; lane++) {
            plant.lanes[lane].ready = holon_later(busy_until[lane] - now, 0);
        }
        add_robot_job(&plant, job, 0);
        result_t result = solve(&plant, 1);
        busy_until[result.lanes[0]] = now + result.ends[0];
        work += result.work;
    }
    return work;
}

static void robots_that_expect_more_jobs_keep_their_own(void **state) {
    (void)state;
    for (int i = 0; i < HOLON_COUNT(extra_releases); i++) {
        assert_int_equal(work_as_jobs_arrive(extra_releases[i], true), 2 * SECOND * ROBOT_JOBS);
    }
}

static void slower_lane_helps_for_a_clear_gain_or_a_due_date(void **state) {
    (void)state;
    plant_t plant;
    open_plant(&plant, 3);
    add_robot_job(&plant, 0, 0);
    plant.lanes[0].ready = 2 * SECOND;
    assert_int_equal(solve(&plant, 1).lanes[0], 1);
    plant.shop.more_to_come = true;
    assert_int_equal(solve(&plant, 1).lanes[0], 0);
    plant.jobs[0].due = 3 * SECOND;
    assert_int_equal(solve(&plant, 1).lanes[0], 1);
    plant.jobs[0].due = HOLON_NEVER;
    plant.lanes[0].ready = 4 * SECOND;
    assert_int_equal(solve(&plant, 1).lanes[0], 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tiny_shops_match_brute_force),
        cmocka_unit_test(search_is_valid_and_never_loses_to_contract_net),
        cmocka_unit_test(same_shop_gives_same_schedule),
        cmocka_unit_test(empty_shop_has_an_empty_schedule),
        cmocka_unit_test(times_too_long_to_add_stop_at_never),
        cmocka_unit_test(contract_net_breaks_a_tie_for_the_shorter_bid),
        cmocka_unit_test(lathe_and_centre_make_three_shafts_in_12_s),
        cmocka_unit_test(identical_jobs_that_return_to_a_lane_keep_it_busy),
        cmocka_unit_test(one_lane_goes_by_priority_and_then_due_date),
        cmocka_unit_test(robots_that_know_all_jobs_keep_their_own),
        cmocka_unit_test(robots_that_expect_more_jobs_keep_their_own),
        cmocka_unit_test(slower_lane_helps_for_a_clear_gain_or_a_due_date),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
