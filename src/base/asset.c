#include "base/asset.h"

#include "base/diag.h"

const char *asset_text(const char *name)
{
    for (const Asset *asset = asset_table; asset->name; asset++)
        if (same_text(asset->name, name))
            return asset->text;
    bail(DIAG_INTERNAL, NO_SPAN, "the library has no asset %s", name);
}
