import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("series", "0002_batches"),
    ]

    operations = [
        migrations.AddField(
            model_name="formerproduct",
            name="revokes",
            field=models.OneToOneField(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="revocation",
                to="series.formerproduct",
            ),
        ),
        migrations.AddField(
            model_name="formershare",
            name="revokes",
            field=models.OneToOneField(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="revocation",
                to="series.formershare",
            ),
        ),
        migrations.AddField(
            model_name="productstatus",
            name="review_date",
            field=models.DateField(
                blank=True,
                help_text="After a reinstatement: the first close that may suspend or retire it again.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="seriesversion",
            name="is_withdrawn",
            field=models.BooleanField(
                default=False, help_text="The action that listed it was undone.", verbose_name="withdrawn"
            ),
        ),
        migrations.AddField(
            model_name="seriesversion",
            name="restores",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                help_text="The earlier terms that this row copies, because the action that replaced them was undone.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="series.seriesversion",
            ),
        ),
        migrations.AddField(
            model_name="suspension",
            name="is_lifted",
            field=models.BooleanField(default=False, verbose_name="lifted"),
        ),
        migrations.AlterField(
            model_name="suspension",
            name="contract",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="suspensions", to="series.contract"
            ),
        ),
    ]
