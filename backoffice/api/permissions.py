from rest_framework.permissions import BasePermission
from rest_framework.request import Request


class IsApiClient(BasePermission):
    message = "This token's user does not have the role api-client."

    def has_permission(self, request: Request, view: object) -> bool:
        return bool(request.user.has_perm("backoffice.use_api"))
