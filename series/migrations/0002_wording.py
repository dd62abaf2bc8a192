from django.db import migrations

from backoffice.language.wording import WordingField


class Migration(migrations.Migration):
    dependencies = [("series", "0001_initial")]
    operations = [migrations.AddField("shareprogress", "wording", WordingField(blank=True, editable=False, null=True))]
