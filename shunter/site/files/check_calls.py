"""The timetable holds together: links run forward, and joint calls agree."""

from shunter.clock import format_instant
from shunter.site.files import slips
from shunter.tables import InputLog, Names, Table, quote


def check_links(arrivals: Table, calls: Names, log: InputLog) -> None:
    for row, (time, linked) in enumerate(arrivals.values("time", "linked_departure")):
        if linked not in calls.rows or calls.rows[linked][0] is arrivals:
            continue
        left = calls.value(linked, "time")
        if time is not None and left is not None and left >= time:
            log.refuse(
                arrivals.place(row),
                f"{arrivals.cite(row, 'linked_departure')} leaves at {format_instant(left)}, but a linked "
                f"departure must leave before its train comes back, here at {format_instant(time)}",
            )


def check_joint_members(calls: Table, joints: Table, log: InputLog) -> None:
    """The arrivals, or the departures, that name one joint call run together and each have a position."""
    listed = set(joints["call"])
    members: dict[str, list[int]] = {}
    for row, joint in enumerate(calls["joint"]):
        if joint is not None:
            members.setdefault(joint, []).append(row)
    for joint, (first, *others) in members.items():
        for row in others:
            for field in ("time", "sequence"):
                ours, theirs = calls[field][row], calls[field][first]
                if ours != theirs and None not in (ours, theirs):
                    log.refuse(
                        calls.place(row),
                        f"{calls.cite(row, field)} differs from {calls.cite(first, field)} at "
                        f"{calls.place(first)}, though both belong to {quote(joint)}",
                    )
        if others and joints.readable and None not in listed:
            for row in (first, *others):
                if calls["id"][row] is not None and calls["id"][row] not in listed:
                    log.refuse(
                        calls.place(row),
                        f"{calls.cite(row, 'joint')} has no position for this call; add a row to jointArrDep",
                    )


def check_joint_positions(joints: Table, calls: Names, log: InputLog) -> None:
    taken: dict[tuple[str, str, int], int] = {}
    placed: dict[str, int] = {}
    for row, (joint, call, position) in enumerate(joints.values("joint", "call", "position")):
        if call not in calls.rows or not joints.is_sound(row):
            continue
        table, call_row = calls.rows[call]
        if table["joint"][call_row] != joint:
            if table.is_sound(call_row):
                log.refuse(
                    joints.place(row),
                    f"{quote(call)} belongs to {quote(joint)} here, but has {table.cite(call_row, 'joint')} "
                    f"at {table.place(call_row)}",
                )
        elif (first := placed.setdefault(call, row)) != row:
            log.refuse(joints.place(row), f"{quote(call)} already has a position at {joints.place(first)}")
        elif (first := taken.setdefault((table.schema.name, joint, position), row)) != row:
            log.refuse(
                joints.place(row),
                f"position {position} of {quote(joint)} is already taken at {joints.place(first)}",
            )


def check_reuses(reuses: Table, log: InputLog) -> None:
    for field in ("arrival", "departure"):
        row_of: dict[str, int] = {}
        for row, call in enumerate(reuses[field]):
            if call is not None and (first := row_of.setdefault(call, row)) != row:
                log.note(
                    slips.SHARED_REUSE,
                    reuses.place(row),
                    f"{reuses.cite(row, field)} is also at {reuses.place(first)}",
                )
