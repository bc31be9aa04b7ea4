def is_within(level, least, most, margin):
    assert least < most
    return least - margin <= level <= most + margin


levels, limits, margins = [-97], (-90, -50), iter([3])
assert (
    is_within(
        levels[0],
        *limits,
        margin=next(margins),
    )
    or not levels
)
