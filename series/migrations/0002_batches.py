from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("series", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="businessday",
            name="closed_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
    ]
