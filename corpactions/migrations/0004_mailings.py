from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("corpactions", "0003_corrections"),
    ]

    operations = [
        migrations.CreateModel(
            name="Mailing",
            fields=[
                ("occasion", models.CharField(max_length=100, primary_key=True, serialize=False)),
                ("tried_at", models.DateTimeField(blank=True, null=True)),
                ("sent_at", models.DateTimeField(blank=True, null=True)),
            ],
            options={
                "default_permissions": (),
            },
        ),
    ]
