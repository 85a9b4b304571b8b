/* What `holon diagnose` prints. */
#pragma once

#include <jansson.h>

#include "workbench/diagnose/diagnosis.h"

void holon_diagnosis_print(const holon_diagnosis_t *diagnosis, const char *path);
json_t *holon_diagnosis_json(const holon_diagnosis_t *diagnosis);
