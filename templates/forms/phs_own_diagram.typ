#include "phs_diagram.typ"
