/* A station among others, with all that they share in NATS JetStream. */
#pragma once

#include "station/station.h"

struct fleet;

/* Before the station is opened. */
void fleet_prepare(const struct config *config);
/* `*fleet` stays NULL if the station is in none. Call it before station_start. */
bool fleet_open(struct station *station, struct fleet **fleet, struct fg_error *error);
/* These four take NULL too. The stop comes before station_close, and the close after it. */
bool fleet_start(struct fleet *fleet, struct fg_error *error);
void fleet_stop(struct fleet *fleet);
void fleet_close(struct fleet *fleet);
/* Something has happened that the fleet may have to hear of. It does not block. */
void fleet_notice(struct fleet *fleet);

void fleet_describe(struct fleet *fleet, struct fleet_info *info);
bool fleet_locate_serial(struct fleet *fleet, const char *serial,
                         struct list_serials_response *found, struct fg_error *error);

/* As their namesakes for a station's own pools. */
bool fleet_create_pool(struct fleet *fleet, struct serial_pool *pool, struct fg_error *error);
bool fleet_resume_pool(struct fleet *fleet, const struct resume_serial_pool_request *request,
                       struct fg_error *error);
bool fleet_delete_pool(struct fleet *fleet, const char *name, struct fg_error *error);
/* For when one of its own has stood in the way of the fleet's. */
bool fleet_fetch_pools(struct fleet *fleet, struct fg_error *error);

/* Checks a request, and turns it into the job that the fleet has. */
bool fleet_send_job(struct fleet *fleet, struct job *job, struct fg_error *error);
/* Can an ID be that of a job that was sent to the fleet? */
bool fleet_may_have_job(const struct fleet *fleet, const char *id);
bool fleet_get_job(struct fleet *fleet, const char *id, struct job *job, struct fg_error *error);
bool fleet_cancel_job(struct fleet *fleet, const char *id, struct fg_error *error);
