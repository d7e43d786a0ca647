#include "grpc/transport.h"

#include <errno.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

static gnutls_datum_t datum_of(char *text)
{
    return (gnutls_datum_t){(unsigned char *)text, (unsigned)strlen(text)};
}

bool tls_open(struct tls *tls, char *cert, char *key, const char *priorities,
              struct fg_error *error)
{
    *tls = (struct tls){0};
    if (!cert)
        return true;

    const gnutls_datum_t pair[] = {datum_of(cert), datum_of(key)};
    return (gnutls_certificate_allocate_credentials(&tls->credentials) >= 0 &&
            gnutls_certificate_set_x509_key_mem(tls->credentials, &pair[0], &pair[1],
                                                GNUTLS_X509_FMT_PEM) >= 0 &&
            gnutls_priority_init(&tls->priorities, priorities, NULL) >= 0) ||
           fg_fail(error, FG_INVALID_ARGUMENT,
                   "cannot start the gRPC server: are tls_cert and tls_key PEM files of one key "
                   "pair?");
}

void tls_close(struct tls *tls)
{
    if (tls->priorities)
        gnutls_priority_deinit(tls->priorities);
    if (tls->credentials)
        gnutls_certificate_free_credentials(tls->credentials);
}

bool transport_open(struct transport *transport, int fd, const struct tls *tls)
{
    const gnutls_datum_t protocol = datum_of("h2");

    *transport = (struct transport){fd, .is_ready = !tls->credentials};
    if (transport->is_ready)
        return true;
    if (gnutls_init(&transport->tls, GNUTLS_SERVER | GNUTLS_NONBLOCK | GNUTLS_NO_SIGNAL) < 0)
        return false;
    gnutls_transport_set_int(transport->tls, fd);
    return gnutls_priority_set(transport->tls, tls->priorities) >= 0 &&
           gnutls_credentials_set(transport->tls, GNUTLS_CRD_CERTIFICATE, tls->credentials) >= 0 &&
           gnutls_alpn_set_protocols(transport->tls, &protocol, 1, GNUTLS_ALPN_MANDATORY) >= 0;
}

/* With bytes unread the kernel would send a reset, and the client might miss our last words. */
static void discard_unread(int fd)
{
    uint8_t bytes[TRANSPORT_READ_BYTES];
    ssize_t count;
    int left = 0;

    ioctl(fd, FIONREAD, &left);
    while (left > 0 && (count = recv(fd, bytes, sizeof(bytes), MSG_TRUNC | MSG_DONTWAIT)) > 0)
        left -= (int)count;
}

void transport_close(struct transport *transport)
{
    if (transport->tls && transport->is_ready)
        gnutls_bye(transport->tls, GNUTLS_SHUT_WR);
    if (transport->tls)
        gnutls_deinit(transport->tls);
    discard_unread(transport->fd);
    close(transport->fd);
    *transport = (struct transport){-1};
}

static ssize_t outcome_of(const struct transport *transport, ssize_t count)
{
    if (count > 0)
        return count;
    if (transport->tls)
        return count == GNUTLS_E_AGAIN || count == GNUTLS_E_INTERRUPTED ? 0 : -1;
    return count < 0 && (errno == EAGAIN || errno == EINTR) ? 0 : -1;
}

ssize_t transport_read(struct transport *transport, uint8_t *bytes, size_t room)
{
    if (!transport->is_ready) {
        const int status = gnutls_handshake(transport->tls);

        if (gnutls_error_is_fatal(status))
            gnutls_alert_send_appropriate(transport->tls, status);
        if (status < 0)
            return gnutls_error_is_fatal(status) ? -1 : 0;
        transport->is_ready = true;
    }
    return outcome_of(transport, transport->tls ? gnutls_record_recv(transport->tls, bytes, room)
                                                : recv(transport->fd, bytes, room, 0));
}

ssize_t transport_write(struct transport *transport, const void *bytes, size_t length)
{
    return outcome_of(transport, transport->tls ? gnutls_record_send(transport->tls, bytes, length)
                                                : send(transport->fd, bytes, length, MSG_NOSIGNAL));
}

bool transport_is_blocked(const struct transport *transport)
{
    return !transport->is_ready && gnutls_record_get_direction(transport->tls);
}
