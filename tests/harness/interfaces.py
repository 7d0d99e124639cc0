"""Builds the JSON of an interface from a few words."""

MEMORY_PROTOCOL = (
    "external-memory/read-first-request-ready-valid-run-latency-one-slot-response"
    "/no-write-priority/index-mix-junk/cancel-on-domain-reset/3"
)
AXI_STATE = ["accepted_channels", "pending", "request", "wait_cycles"]
MONITOR_STATE = {
    "ready-valid": ["outstanding", "stall_cycles"],
    "start-done": ["age", "busy"],
    "apb-access": ["request", "wait_cycles", "waiting"],
    "axi-lite-write": AXI_STATE,
    "axi-lite-read": AXI_STATE,
}


def field(word):
    """From "PORT:WIDTH" or "NAME=PORT:WIDTH"; an "s" before the width makes it signed."""
    names, width = word.split(":")
    name, _, port = names.rpartition("=")
    return {
        "name": name or port,
        "port": port,
        "type": {"width": int(width.lstrip("s")), "signed": "s" in width},
    }


def endpoint(name, direction, adapter, fields, driven="", sampled="", **keys):
    """`driven` and `sampled` are the control pins into and out of the design."""
    return {
        "name": name,
        "direction": direction,
        "kind": "transaction",
        "clock": "main",
        "fields": [field(word) for word in fields.split()] if isinstance(fields, str) else fields,
        "adapter": {
            "name": adapter,
            "version": 1,
            "environment_controls": driven.split(),
            "artifact_controls": sampled.split(),
            "monitor_state": MONITOR_STATE.get(adapter, []),
        },
        "matching": "ordered",
        "identifier": None,
        "max_outstanding": None,
        "response_deadline": None,
        "answers_per_transaction": None,
        "terminal_quiescence": None,
        "reset_policy": None,
    } | keys


def source(name, fields, **keys):
    return endpoint(name, "in", "ready-valid", fields, f"{name}_valid", f"{name}_ready", **keys)


def sink(name, fields, **keys):
    return endpoint(name, "out", "ready-valid", fields, f"{name}_ready", f"{name}_valid", **keys)


def clock(name="main", pin="clk", reset="rst", **keys):
    return {
        "name": name,
        "clock": pin,
        "edge": "rising",
        "reset": reset,
        "reset_active_low": False,
        "reset_hold_cycles": 3,
        "reset_restores": None,
    } | keys


def memory(name, addr_width, data_width, *ports):
    """Each port is a pair of its id and its kind."""
    return {
        "name": name,
        "addr_width": addr_width,
        "data_width": data_width,
        "clock": "main",
        "ports": [{"id": port, "kind": kind} for port, kind in ports],
        "protocol": MEMORY_PROTOCOL,
    }


def interface(*endpoints, **keys):
    return {
        "version": "task-contract/17",
        "authority": "task",
        "source": "a test",
        "physical_value_layout": "packed-value/1",
        "clocks": [clock()],
        "endpoints": list(endpoints),
        "protocol_instances": [],
        "memories": [],
        "observation_goals": [],
        "latency_goals": [],
        "transaction_monitors": [],
        "operation_rules": [],
        "source_read_rules": [],
    } | keys


def tagged(value):
    """A monitor's state or event."""
    if isinstance(value, tuple):
        return {"type": "tuple", "items": [tagged(item) for item in value]}
    return {"type": type(value).__name__, "value": value}


def monitor(name, table, labels, violations, **keys):
    """`table` maps (state, event) to (next state, goals), and starts with the initial state. `labels` holds
    (label, endpoint, condition)."""
    states = list(dict.fromkeys(state for state, _ in table))
    return {
        "name": name,
        "monitor": {
            "states": [tagged(state) for state in states],
            "events": [tagged(event) for event in dict.fromkeys(event for _, event in table)],
            "initial": tagged(states[0]),
            "goals": sorted({goal for _, goals in table.values() for goal in goals}),
            "transitions": [
                {"state": tagged(state), "event": tagged(event), "next_state": tagged(after), "goals": goals}
                for (state, event), (after, goals) in table.items()
            ],
        },
        "events": [
            {"event": tagged(label), "endpoint": where, "condition": when} for label, where, when in labels
        ],
        "order": list(dict.fromkeys(where for _, where, _ in labels)),
        "violations": violations,
    } | keys


def compare(op, name, value, previous=False):
    return {"op": op, "args": [{"field": name, "previous": previous, "bit": None}, value]}
