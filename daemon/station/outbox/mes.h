/* The factory's MES as a receiver: each unit is one signed POST. */
#pragma once

#include "station/outbox/courier.h"

#define MES_RECEIVER "mes"

/* Call it before the station's threads start. */
struct receiver mes_open(struct station *station);
