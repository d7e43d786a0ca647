#include "store/turns.h"

#include "common/threads.h"

struct waiter {
    struct waiter *next;
    pthread_cond_t cond;
    bool has_turn;
};

void turns_take(struct turns *turns)
{
    LOCKED(&turns->mutex);
    struct waiter self = {.cond = PTHREAD_COND_INITIALIZER};

    if (!turns->is_taken) {
        turns->is_taken = true;
        return;
    }
    *(turns->first ? &turns->last->next : &turns->first) = &self;
    turns->last = &self;
    while (!self.has_turn)
        pthread_cond_wait(&self.cond, &turns->mutex);
    turns->first = self.next;
    if (!turns->first)
        turns->last = NULL;
    pthread_cond_destroy(&self.cond);
}

void turns_pass(struct turns *turns)
{
    LOCKED(&turns->mutex);

    turns->is_taken = turns->first;
    if (turns->first) {
        turns->first->has_turn = true;
        pthread_cond_signal(&turns->first->cond);
    }
}

bool turns_are_awaited(struct turns *turns)
{
    LOCKED(&turns->mutex);

    return turns->first;
}
