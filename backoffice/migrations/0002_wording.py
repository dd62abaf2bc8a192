from django.db import migrations

from backoffice.language.wording import WordingField

MODELS = ["auditentry", "verification"]


class Migration(migrations.Migration):
    dependencies = [("backoffice", "0001_initial")]
    operations = [
        migrations.AddField(model, "wording", WordingField(blank=True, editable=False, null=True)) for model in MODELS
    ]
