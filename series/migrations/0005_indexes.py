from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("series", "0004_labels"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="contract",
            index=models.Index(
                condition=models.Q(("is_flexible", True)), fields=["product", "expiry_date"], name="contract_flexible"
            ),
        ),
    ]
