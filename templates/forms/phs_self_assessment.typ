#include "phs_record.typ"
