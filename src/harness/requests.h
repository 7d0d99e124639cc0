/* The obligations that tie answers to requests: none unasked, none late, and not too many open. */
#pragma once

#include "harness/bench.h"

/* NULL if the instance's answers cannot be tied to its requests. */
Requests *requests_create(Bench *bench, const Party *party, const Instance *instance);

/* Follows this slot's transfers. */
void requests_observe(const Requests *requests);

/* The rest accept NULL. */
IrValue requests_are_open(Bench *bench, const Requests *requests);

/* Whether an open request has the identifier of this input record. */
IrValue requests_use_identifier(Bench *bench, const Requests *requests, IrValue record);

void requests_clear(const Requests *requests);

/* The party's, for the endpoint's instance; NULL for a model. */
const Requests *requests_of(const Party *party, const Endpoint *endpoint);

/* The next request waits for the answer to the last. */
bool adapter_has_one_request(Adapter adapter);
