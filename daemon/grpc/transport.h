/* A client's socket, in clear text or under TLS. Nothing here blocks. */
#pragma once

#include "base/error.h"

#include <gnutls/gnutls.h>

struct tls {
    gnutls_certificate_credentials_t credentials; /* NULL for clear text */
    gnutls_priority_t priorities;
};

/* Takes PEM text, or NULL for no TLS. Close it either way. */
bool tls_open(struct tls *tls, char *cert, char *key, const char *priorities,
              struct fg_error *error);
void tls_close(struct tls *tls);

struct transport {
    int fd;
    gnutls_session_t tls;
    bool is_ready; /* the handshake is done */
};

/* Takes `fd` over. Close it either way. */
bool transport_open(struct transport *transport, int fd, const struct tls *tls);
void transport_close(struct transport *transport);

/* The largest TLS record. With less room, bytes would stay where a poll does not see them. */
#define TRANSPORT_READ_BYTES (16 * FG_KIB)

/* Each gives a count, 0 if the socket must be waited for, or -1 at the connection's end. */
ssize_t transport_read(struct transport *transport, uint8_t *bytes, size_t room);
/* After a 0, the next call must bring the same bytes. */
ssize_t transport_write(struct transport *transport, const void *bytes, size_t length);
/* Whether the handshake waits for room to write. */
bool transport_is_blocked(const struct transport *transport);
