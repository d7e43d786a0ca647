/* Telling systemd how the daemon is. */
#pragma once

/* Sends a state such as "READY=1" to $NOTIFY_SOCKET, if that is set. For the main thread alone. */
void notify_systemd(const char *state);
