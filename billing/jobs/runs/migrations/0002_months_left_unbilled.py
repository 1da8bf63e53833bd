from django.db import migrations, models

FILL = """
    UPDATE runs_chunk SET month = run.month FROM runs_run AS run WHERE run.id = run_id;
    UPDATE runs_hold SET month = run.month FROM runs_run AS run WHERE run.id = run_id;
    INSERT INTO invoicing_runmonth (seller_id, month)
    SELECT DISTINCT seller_id, month FROM runs_run
    WHERE NOT dry AND invoice_date >= month + interval '1 month - 1 day';
    SET CONSTRAINTS ALL IMMEDIATE;
"""


class Migration(migrations.Migration):
    dependencies = [("runs", "0001_initial"), ("invoicing", "0002_one_rule")]

    operations = [
        migrations.AddField("chunk", "month", models.DateField(null=True)),
        migrations.AddField("hold", "month", models.DateField(null=True, verbose_name="month")),
        migrations.RunSQL(FILL, migrations.RunSQL.noop),
        migrations.AlterField("chunk", "month", models.DateField()),
        migrations.AlterField("hold", "month", models.DateField(verbose_name="month")),
    ]
