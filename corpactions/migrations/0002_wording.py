from django.db import migrations

from backoffice.language.wording import WordingField

MODELS = ["corporateaction", "notice", "noticereceipt", "resultbreak", "resultpost", "run", "upload"]


class Migration(migrations.Migration):
    dependencies = [("corpactions", "0001_initial")]
    operations = [
        migrations.AddField(model, "wording", WordingField(blank=True, editable=False, null=True)) for model in MODELS
    ]
