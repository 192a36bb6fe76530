#include "htdl.h"
#include "relog.h"
#include "update.h"
