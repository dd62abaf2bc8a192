from django.db import migrations

INDEXES = {
    "audit_by_time": "recorded_at, sequence",
    "audit_by_actor": "actor, recorded_at, sequence",
    "audit_by_event": "event, recorded_at, sequence",
}


class Migration(migrations.Migration):
    dependencies = [("backoffice", "0003_verifications")]

    operations = [
        migrations.RunSQL(f"CREATE INDEX {name} ON backoffice_auditentry ({columns})", f"DROP INDEX {name}")
        for name, columns in INDEXES.items()
    ]
