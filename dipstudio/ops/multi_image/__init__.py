"""Operations on several images of one size."""
