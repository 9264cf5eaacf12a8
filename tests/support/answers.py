"""All that a store answers, in a form that can be compared."""

import monitor


def answers(stored, db):
    """Return its tables as text, to seven digits. An episode's id is left out, since one that comes back is new."""
    tables = [stored.status(), stored.news(), stored.held(), stored.levels(), stored.episodes().drop(columns="id")]
    for dataset in tables[0]["dataset"].unique():
        tables.append(monitor.read(db=db, dataset=dataset))
        if tables[0].query("dataset == @dataset")["frequency"].eq("annual").all():
            tables.append(monitor.forecast(db=db, dataset=dataset))
    return [table.round(9).to_csv(index=False, float_format="%.7g").replace(",-0,", ",0,") for table in tables]
