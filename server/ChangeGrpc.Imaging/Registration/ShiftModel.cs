namespace ChangeGrpc.Imaging.Registration;

public enum ShiftModel
{
    None,
    Shift,
    Affine,
    Local,
}
