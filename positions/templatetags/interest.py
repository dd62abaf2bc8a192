"""The template filter that draws a product's run-off."""

from django import template

from positions.admin.interest_chart import InterestChart
from series.models import Product

register = template.Library()


@register.filter
def interest_chart(product: Product) -> InterestChart | None:
    return InterestChart.of(product)
