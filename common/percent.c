#include "common/percent.h"

#define TENTHS_IN_ALL 1000

double percent_of(uint32_t part, uint32_t whole)
{
    uint64_t tenths;

    if (!part || part >= whole)
        return part ? 100 : 0;
    tenths = ((uint64_t)part * TENTHS_IN_ALL + whole / 2) / whole;
    tenths = FG_MAX(tenths, 1);
    return (double)FG_MIN(tenths, TENTHS_IN_ALL - 1) / 10;
}
