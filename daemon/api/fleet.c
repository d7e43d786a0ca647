#include "api/api.h"

bool call_require_fleet(const struct call *call, struct fg_error *error)
{
    return call->fleet ||
           fg_fail(error, FG_UNSUPPORTED,
                   "this station is in no fleet: its configuration has no [fleet] section");
}

bool api_get_fleet(struct call *call, FG_UNUSED struct empty *request, struct fleet_info *response,
                   struct fg_error *error)
{
    if (!call_require_fleet(call, error))
        return false;
    fleet_describe(call->fleet, response);
    return true;
}

bool api_locate_serial(struct call *call, struct locate_serial_request *request,
                       struct list_serials_response *response, struct fg_error *error)
{
    return call_require_fleet(call, error) &&
           fleet_locate_serial(call->fleet, request->serial, response, error);
}
