import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("supply_prices", "0001_initial"),
    ]

    operations = [
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'portfolio', (OLD.portfolio_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(least(OLD.trade_date, OLD.start_date), NULL))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'portfolio', (NEW.portfolio_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(least(NEW.trade_date, NEW.start_date), NULL))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="e7c0082f3186602b98e1fcc1828b9b4031b4a0b8",
                    operation="INSERT",
                    pgid="pgtrigger_notes_change_729c4",
                    table="supply_prices_trade",
                    when="AFTER",
                ),
            ),
        ),
    ]
