#include "console/http/sessions.h"

#include <pthread.h>
#include <sodium.h>
#include <string.h>

enum { MOST_SESSIONS = 256, MOST_FAILURES_KEPT = 1024, WINDOW_S = 60, ADDRESS_BYTES = 64 };

typedef struct {
    char token[HOLON_TOKEN_BYTES];
    const holon_user_t *user; /* NULL for a free slot */
    int64_t ends;
} session_t;

typedef struct {
    char address[ADDRESS_BYTES];
    char name[HOLON_USER_NAME_BYTES + 1];
    int64_t counts_until;
} failure_t;

struct holon_sessions {
    const holon_names_t *users;
    pthread_mutex_t lock;
    pthread_mutex_t
        hashing; /* one hash at a time, as each takes 64 MiB; it also guards `failures` */
    session_t sessions[MOST_SESSIONS];
    failure_t failures[MOST_FAILURES_KEPT];
    unsigned failure_count;
};

holon_sessions_t *holon_sessions_new(const holon_names_t *users) {
    holon_sessions_t *sessions = holon_alloc(1, sizeof *sessions);
    sessions->users = users;
    pthread_mutex_init(&sessions->lock, NULL);
    pthread_mutex_init(&sessions->hashing, NULL);
    return sessions;
}

void holon_sessions_destroy(holon_sessions_t **sessions) {
    if (*sessions != NULL) {
        pthread_mutex_destroy(&(*sessions)->lock);
        pthread_mutex_destroy(&(*sessions)->hashing);
        free(*sessions);
        *sessions = NULL;
    }
}

const holon_user_t *holon_sessions_verify(holon_sessions_t *sessions, const char *address,
                                          const char *name, const char *password, int64_t now,
                                          bool *locked) {
    failure_t attempt = {.counts_until = now + WINDOW_S};
    int from_address = 0;
    int for_user = 0;
    holon_append(attempt.address, sizeof attempt.address, "%s", address);
    holon_append(attempt.name, sizeof attempt.name, "%s", name);
    pthread_mutex_lock(&sessions->hashing);
    for (int i = 0; i < MOST_FAILURES_KEPT; i++) {
        const failure_t *failure = &sessions->failures[i];
        from_address +=
            failure->counts_until > now && strcmp(failure->address, attempt.address) == 0;
        for_user += failure->counts_until > now && strcmp(failure->name, attempt.name) == 0;
    }
    *locked = from_address >= HOLON_MOST_FAILURES || for_user >= HOLON_MOST_USER_FAILURES;
    const holon_user_t *user = *locked ? NULL : holon_users_verify(sessions->users, name, password);
    if (user == NULL && !*locked) {
        sessions->failures[sessions->failure_count++ % MOST_FAILURES_KEPT] = attempt;
    }
    pthread_mutex_unlock(&sessions->hashing);
    return user;
}

/* With no room, a user gives up the oldest of their own before anybody else's. */
void holon_sessions_open(holon_sessions_t *sessions, const holon_user_t *user, int64_t now,
                         char token[HOLON_TOKEN_BYTES]) {
    unsigned char secret[HOLON_TOKEN_BYTES / 2];
    randombytes_buf(secret, sizeof secret);
    sodium_bin2hex(token, HOLON_TOKEN_BYTES, secret, sizeof secret);
    pthread_mutex_lock(&sessions->lock);
    session_t *slot = sessions->sessions;
    int64_t least = INT64_MAX;
    for (int i = 0; i < MOST_SESSIONS; i++) {
        session_t *other = &sessions->sessions[i];
        int64_t worth =
            other->ends <= now ? 0 : other->ends + (other->user != user ? HOLON_SESSION_S : 0);
        slot = worth < least ? other : slot;
        least = worth < least ? worth : least;
    }
    *slot = (session_t){.user = user, .ends = now + HOLON_SESSION_S};
    memcpy(slot->token, token, HOLON_TOKEN_BYTES);
    pthread_mutex_unlock(&sessions->lock);
}

static session_t *look_up(holon_sessions_t *sessions, const char *token) {
    for (int i = 0; token != NULL && strlen(token) == HOLON_TOKEN_BYTES - 1 && i < MOST_SESSIONS;
         i++) {
        if (sodium_memcmp(sessions->sessions[i].token, token, HOLON_TOKEN_BYTES) == 0) {
            return &sessions->sessions[i];
        }
    }
    return NULL;
}

const holon_user_t *holon_sessions_find(holon_sessions_t *sessions, const char *token,
                                        int64_t now) {
    pthread_mutex_lock(&sessions->lock);
    const session_t *session = look_up(sessions, token);
    const holon_user_t *user = session != NULL && now < session->ends ? session->user : NULL;
    pthread_mutex_unlock(&sessions->lock);
    return user;
}

void holon_sessions_close(holon_sessions_t *sessions, const char *token) {
    pthread_mutex_lock(&sessions->lock);
    session_t *session = look_up(sessions, token);
    if (session != NULL) {
        *session = (session_t){0};
    }
    pthread_mutex_unlock(&sessions->lock);
}
