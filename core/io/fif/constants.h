#pragma once

// The numbers that the FIF format gives to its blocks, tags, data types and channel kinds.
namespace sourcescope::fif {

enum class BlockId {
  Root = 0,
  Measurement = 100,
  MeasurementInfo = 101,
  Raw = 102,
  Processed = 103,
  Evoked = 104,
  Aspect = 105,
  Digitisation = 107,
  HpiResult = 109,
  Continuous = 112,
  ChannelInfo = 113,
  Reference = 118,
  ShieldedRaw = 119,
  ShieldedAspect = 120,
  Bem = 310,
  BemSurface = 311,
  Projectors = 313,
  Projector = 314,
  SourceSpace = 351,
  Forward = 352,
  Covariance = 355,
  Inverse = 356,
  NamedMatrix = 357,
  BadChannels = 359,
  Events = 361,
  Compensations = 370,
  Compensation = 371,
  Epochs = 373,
  Ica = 374,
  SssInfo = 502,
  History = 900,
  HistoryRecord = 901,
  Annotations = 3810,
  // Our own; other readers pass over them.
  Residuals = 31001,
  Details = 31010,
  ChannelDetails = 31011,
};

enum class TagId {
  FileId = 100,
  DirectoryPointer = 101,
  BlockStart = 104,
  BlockEnd = 105,
  Nop = 108,
  ReferenceRole = 115,
  ReferenceNumber = 117,
  ReferenceFile = 118,
  ChannelCount = 200,
  SamplingRate = 201,
  ChannelInfo = 203,
  Date = 204,
  Comment = 206,
  Trials = 207,
  FirstSample = 208,
  LastSample = 209,
  AspectKind = 210,
  Experimenter = 212,
  HeadPoint = 213,
  LowPass = 219,
  Transform = 222,
  HighPass = 223,
  FirstTime = 229,
  Name = 233,
  HeadPointString = 234,
  Mains = 235,
  OldCustomReference = 236,
  ChannelName = 258,
  SssFree = 278,
  DataBuffer = 300,
  DataSkip = 301,
  Epoch = 302,
  SampleSkip = 303,
  SurfaceId = 3101,
  SurfaceVertices = 3105,
  SurfaceTriangles = 3106,
  BemFrame = 3112,
  BemConductivity = 3113,
  ProjectorKind = 3411,
  ProjectorCount = 3414,
  ProjectorVectors = 3415,
  ProjectorChannels = 3417,
  RowNames = 3502,
  ColumnNames = 3503,
  CoordinateFrame = 3506,
  ChannelNames = 3507,
  CovarianceKind = 3530,
  CovarianceSize = 3531,
  Covariance = 3532,
  CovarianceDiagonal = 3533,
  CovarianceFreedom = 3536,
  ProjectorActive = 3560,
  EventList = 3561,
  EventComments = 3566,
  CustomReference = 3567,
  Onsets = 3568,
  Ends = 3569,
  CompensationKind = 3580,
  CompensationData = 3581,
  CompensationCalibrated = 3582,
  AnnotationChannels = 3801,
  EpochsRawRate = 3803,
  SampleCount = 228,
  Rows = 3504,
  Columns = 3505,
  BaselineFrom = Onsets,
  BaselineTo = Ends,
  ResidualsVersion = 31002,
  Residual = 31003,
  ChannelIndex = 31012,
  UnitName = 31013,
  ReferenceName = 31014,
  ReferencePosition = 31015,
  ActiveShielding = 31016,
  EventCodes = 31017,
  DetailsVersion = 31018,
};

enum class Type {
  Void = 0,
  Short = 2,
  Int = 3,
  Float = 4,
  Double = 5,
  UnsignedShort = 7,
  UnsignedInt = 8,
  String = 10,
  PackedShort = 16,
  ScaledShort = 23,  ///< An offset and a scale as floats, then the values.
  ChannelInfo = 30,
  Id = 31,
  HeadPoint = 33,
  Transform = 35,
  IntMatrix = 0x40000003,
  FloatMatrix = 0x40000004,
  DoubleMatrix = 0x40000005,
};

enum class ChannelKind {
  Meg = 1,
  Eeg = 2,
  Stim = 3,
  Eog = 202,
  RefMeg = 301,
  Emg = 302,
  Ecg = 402,
  Misc = 502,
  Resp = 602,
  Seeg = 802,
  Ecog = 902,
};

inline constexpr int kUnitNone = -1;
inline constexpr int kUnitVolt = 107;
inline constexpr int kUnitTesla = 112;
inline constexpr int kUnitTeslaPerMetre = 201;
inline constexpr int kUnitVoltPerSquareMetre = 117;
inline constexpr int kCoilEeg = 1;
inline constexpr int kCoilBipolar = 5;
inline constexpr int kCoilCsd = 6;
inline constexpr int kCustomReference = 1;
inline constexpr int kCsdReference = 2;
inline constexpr int kProjectorField = 1;
inline constexpr int kProjectorAverageReference = 10;
inline constexpr int kAspectAverage = 100;
inline constexpr int kAspectStandardError = 101;
inline constexpr int kAspectSingle = 102;
inline constexpr int kAspectSubaverage = 103;
inline constexpr int kAspectAlternating = 104;
inline constexpr int kAspectSample = 105;
inline constexpr int kNoiseCovariance = 1;
inline constexpr int kResidualsVersion = 1;
inline constexpr int kDetailsVersion = 1;
inline constexpr int kRolePreviousFile = 1;
inline constexpr int kRoleNextFile = 2;
inline constexpr int kNameLength = 16;

}  // namespace sourcescope::fif
