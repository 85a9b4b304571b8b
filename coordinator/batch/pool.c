#include "coordinator/batch/pool.h"

#include <errno.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "model/memory.h"

enum { NO_JOB = -1, TICK_MS = 200 };

/* What all the processes see. */
typedef struct {
    atomic_int next;
    atomic_int current[HOLON_MAX_WORKERS];
} board_t;

typedef struct {
    int64_t job;
    char result[];
} message_t;

typedef struct {
    pid_t pid;
    int taken;   /* the last job whose result came */
    int retried; /* the last job that it was given again */
} worker_t;

typedef struct {
    const holon_pool_t *pool;
    board_t *board;
    message_t *message;
    size_t message_size;
    worker_t workers[HOLON_MAX_WORKERS];
    struct pollfd watched[HOLON_MAX_WORKERS + 1]; /* the workers' sockets, then `stop` */
    int home;                                     /* the core that the caller started on */
    int alive;
    bool stopped;
    int error;
} run_t;

static _Noreturn void serve(const run_t *run, int slot, int socket, int job) {
    job = job != NO_JOB ? job : atomic_fetch_add(&run->board->next, 1);
    for (; job < run->pool->jobs; job = atomic_fetch_add(&run->board->next, 1)) {
        run->board->current[slot] = job;
        memset(run->message, 0, run->message_size);
        run->message->job = job;
        run->pool->work(run->pool->context, job, run->message->result);
        if (send(socket, run->message, run->message_size, MSG_NOSIGNAL) < 0) {
            break;
        }
    }
    _exit(0);
}

/* Moves a new worker to a core of its own, which the kernel can take a second to do, and then
 * leaves it free. The count starts at the caller's core, so that several pools differ. */
static void spread(int home, int slot) {
    cpu_set_t allowed;
    cpu_set_t own;
    if (home < 0 || sched_getaffinity(0, sizeof allowed, &allowed) != 0) {
        return;
    }
    CPU_ZERO(&own);
    for (int i = home, left = slot % CPU_COUNT(&allowed); left >= 0; i = (i + 1) % CPU_SETSIZE) {
        if (CPU_ISSET(i, &allowed) && left-- == 0) {
            CPU_SET(i, &own);
        }
    }
    (void)sched_setaffinity(0, sizeof own, &own);
    (void)sched_setaffinity(0, sizeof allowed, &allowed);
}

static void start(run_t *run, int slot, int job) {
    int ends[2];
    pid_t parent = getpid();
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) {
        run->error = errno;
        return;
    }
    run->board->current[slot] = job;
    pid_t pid = fork();
    if (pid == 0) {
        if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent) {
            _exit(1);
        }
        spread(run->home, slot);
        serve(run, slot, ends[1], job);
    }
    if (pid < 0) {
        run->error = errno;
        close(ends[0]);
    } else {
        run->workers[slot] = (worker_t){pid, NO_JOB, job};
        run->watched[slot].fd = ends[0];
        run->alive++;
    }
    close(ends[1]);
}

static void deliver(run_t *run, int job, const void *result) {
    run->stopped |= !run->pool->take(run->pool->context, job, result);
}

/* A death may be none of the job's doing, so the job gets a second worker. */
static void bury(run_t *run, int slot) {
    const worker_t *worker = &run->workers[slot];
    (void)waitpid(worker->pid, NULL, 0);
    close(run->watched[slot].fd);
    run->watched[slot].fd = -1;
    run->alive--;
    if (run->stopped || run->error != 0) {
        return;
    }
    int job = run->board->current[slot] != worker->taken ? run->board->current[slot] : NO_JOB;
    if (job != NO_JOB && job == worker->retried) {
        deliver(run, job, NULL);
        job = NO_JOB;
    }
    if (job != NO_JOB || run->board->next < run->pool->jobs) {
        start(run, slot, job);
    }
}

static void receive(run_t *run, int slot) {
    ssize_t size = recv(run->watched[slot].fd, run->message, run->message_size, 0);
    if (size == (ssize_t)run->message_size) {
        run->workers[slot].taken = (int)run->message->job;
        deliver(run, (int)run->message->job, run->message->result);
    } else if (size >= 0 || errno != EINTR) {
        bury(run, slot);
    }
}

/* Results that were sent before the end are still taken. */
static void end_early(run_t *run) {
    run->stopped = true;
    for (int i = 0; i < run->pool->workers; i++) {
        if (run->watched[i].fd >= 0) {
            kill(run->workers[i].pid, SIGKILL);
        }
    }
    for (int i = 0; i < run->pool->workers; i++) {
        while (run->watched[i].fd >= 0) {
            receive(run, i);
        }
    }
}

static void attend(run_t *run) {
    const holon_pool_t *pool = run->pool;
    while (run->alive > 0 && !run->stopped && run->error == 0) {
        if (poll(run->watched, (nfds_t)pool->workers + 1, TICK_MS) > 0) {
            run->stopped |= run->watched[pool->workers].revents != 0;
            for (int i = 0; i < pool->workers; i++) {
                if (run->watched[i].revents != 0) {
                    receive(run, i);
                }
            }
        }
        pool->tick(pool->context);
    }
    end_early(run);
}

int holon_pool_run(const holon_pool_t *pool) {
    run_t run = {.pool = pool,
                 .home = sched_getcpu(),
                 .message_size = sizeof(message_t) + pool->result_size};
    run.board =
        mmap(NULL, sizeof(board_t), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (run.board == MAP_FAILED) {
        return errno;
    }
    run.message = holon_alloc(1, run.message_size);
    for (int i = 0; i <= pool->workers; i++) {
        run.watched[i] = (struct pollfd){i < pool->workers ? -1 : pool->stop, POLLIN, 0};
    }
    for (int i = 0; i < pool->workers && i < pool->jobs && run.error == 0; i++) {
        start(&run, i, NO_JOB);
    }
    attend(&run);
    free(run.message);
    munmap(run.board, sizeof(board_t));
    return run.error;
}
