#include "bhave.h"
