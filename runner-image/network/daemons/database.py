"""The databases of osmo-hlr and osmo-msc, for which Node.js 20 has no module.

    database.py disguise COPY          replaces its keys and texts, and prints what it holds as JSON
    database.py losses BEFORE AFTER    prints what the first HLR database has and the second lacks
"""

from __future__ import annotations

import json
import sqlite3
import sys

KEYS = {"auc_2g": ["ki"], "auc_3g": ["k", "op", "opc"]}
TEXTS = {"text": "''", "user_data": "zeroblob(length(user_data))", "header": "NULL"}
KEPT = {
    "are gone or have another number": "SELECT imsi, msisdn FROM {0}.subscriber",
    "have lost their 2G key": "SELECT imsi, ki FROM {0}.subscriber "
    "JOIN {0}.auc_2g ON id = subscriber_id",
    "have lost their 3G key": "SELECT imsi, k, op, opc FROM {0}.subscriber "
    "JOIN {0}.auc_3g ON id = subscriber_id",
}


def disguise(path: str) -> object:
    database = sqlite3.connect(path, isolation_level=None)

    def columns(table: str) -> list[str]:
        return [row[1] for row in database.execute(f"PRAGMA table_info({table})")]

    def values(table: str, column: str) -> list[str]:
        rows = database.execute(f"SELECT DISTINCT {column} FROM {table} WHERE {column} NOT NULL")
        return [str(value) for [value] in rows]

    [verdict] = database.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        raise sqlite3.DatabaseError(verdict)
    for table, keys in KEYS.items():
        for key in set(keys) & set(columns(table)):
            random = f"lower(substr(hex(randomblob(32)), 1, length({key})))"
            database.execute(f"UPDATE {table} SET {key} = {random} WHERE {key} NOT NULL")
    for text in set(TEXTS) & set(columns("SMS")):
        database.execute(f"UPDATE SMS SET {text} = {TEXTS[text]}")
    # Free pages may hold what was deleted long ago.
    database.execute("VACUUM")
    database.execute("PRAGMA journal_mode = DELETE")
    if "dest_addr" in columns("SMS"):
        [count] = database.execute("SELECT count(*) FROM SMS").fetchone()
        return {"role": "msc", "count": count, "imsis": [], "numbers": values("SMS", "dest_addr")}
    if not columns("auc_2g"):
        raise sqlite3.DatabaseError("it has the tables of neither osmo-hlr nor osmo-msc")
    imsis, numbers = values("subscriber", "imsi"), values("subscriber", "msisdn")
    return {"role": "hlr", "count": len(imsis), "imsis": imsis, "numbers": numbers}


def losses(before: str, after: str) -> object:
    database = sqlite3.connect(after)
    database.execute("ATTACH ? AS earlier", [before])
    found = []
    for loss, query in KEPT.items():
        lost = f"SELECT count(*) FROM ({query.format('earlier')} EXCEPT {query.format('main')})"
        [count] = database.execute(lost).fetchone()
        if count:
            found.append(f"{count} {loss}")
    return found


if __name__ == "__main__":
    try:
        command, *paths = sys.argv[1:]
        print(json.dumps(disguise(*paths) if command == "disguise" else losses(*paths)))
    except sqlite3.Error as problem:
        sys.exit(str(problem))
