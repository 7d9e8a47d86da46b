from actions.registry.imports.uploads import carry_out_import, give_up_import
from actions.registry.indexing import reindex, reindex_if_outdated
from actions.registry.merger import transfer_stragglers
from tasks.handlers import Handler

HANDLERS = {
    "import": Handler(before=carry_out_import, give_up=give_up_import),
    "reindex_addresses": Handler(before=lambda desk, _: reindex(desk), on_start=reindex_if_outdated),
    "merger_stragglers": Handler(transfer_stragglers),
}
